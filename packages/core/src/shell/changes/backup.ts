import * as Effect from "effect/Effect"
import type { ByteStoreService, Snapshot } from "../../ByteStore.js"
import { Edit } from "../../Edit.js"
import { randomHex } from "../../kernel/bytes/randomHex.js"
import type { Tail } from "../../kernel/write/cut.js"
import type { CommitError } from "../../StoreError.js"
import type { Repaired } from "../api.js"
import { commitEdits } from "../commitEdits.js"
import { openSnapshot } from "../storeCalls.js"
import { streamRange } from "./pieces.js"

/** Commits each tail as a key of its own, beside its file. */
export const saveTails = (
  store: ByteStoreService,
  snapshot: Snapshot,
  tails: ReadonlyArray<Tail>
): Effect.Effect<Repaired["saved"], CommitError> =>
  Effect.forEach(
    tails,
    Effect.fnUntraced(function* ({ file, start, end }) {
      const backup = `${file}.cut-${start}-${randomHex(8)}`
      const bytes = streamRange(snapshot, file, { start, end })
      yield* commitEdits(store, yield* openSnapshot(store, backup), [Edit.append(backup, bytes)], {
        permissionsFrom: file
      })
      return { file, offset: start, size: end - start, backup }
    })
  )
