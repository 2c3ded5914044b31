import type { CommitError } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { CopyChange } from "../api.js"
import { toBytes, toByteString } from "../format/ByteString.js"
import { addConfig, type Config, hgrcKey, readConfig } from "../layout/hgrc.js"
import { settingsOf } from "../layout/settings.js"
import { readFile, writeFile } from "../store/plainFiles.js"
import type { CopyContext } from "./copyRevlog.js"

const section = "# As in the source of this copy.\n[phases]\npublish = False\n"

/**
 * Copies `phases.publish`, so that a server of the target does not publish what one of the source would not. The rest
 * of the source's hgrc may hold passwords and hooks, and is not copied. The target's own settings stay.
 */
export const copyPublishing = Effect.fnUntraced(function* ({
  source,
  target,
  layout: { home }
}: CopyContext): Effect.fn.Return<Array<CopyChange>, CommitError> {
  const key = hgrcKey(home)
  const { isPublishing } = settingsOf(yield* readConfig(source.layout))
  const hasNone = !target.listing.has(key) && home === target.layout.owner
  const read = hasNone ? Effect.succeed(undefined) : readFile(home.store, key)
  const old = toByteString(
    (yield* isPublishing ? Effect.orElseSucceed(read, () => undefined) : read) ?? new Uint8Array()
  )
  const own = old.replace(section, "")
  const config: Config = { values: new Map(), unread: [] }
  yield* addConfig(config, home, key, own)
  const next =
    isPublishing || !settingsOf({ ...config, unread: [] }).isPublishing
      ? own
      : own.replace(/([^\n])$/, "$1\n") + section
  if (next === old) return []
  yield* writeFile(home.store, key, next === "" ? undefined : toBytes(next))
  return target.isNew ? [] : [{ kind: "Publishing", detail: `phases.publish turned ${isPublishing ? "on" : "off"}` }]
})
