import type { Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import type { Rev } from "./values.js"

/** The tip of an empty revlog stays a word, so that looking it up fails with "no revision tip". */
export const idOf = (log: Revlog.Revisions, rev: Rev): Effect.Effect<Revlog.RevisionId> =>
  rev === "tip" ? Effect.map(log.length, (length) => (length > 0 ? length - 1 : rev)) : Effect.succeed(rev)
