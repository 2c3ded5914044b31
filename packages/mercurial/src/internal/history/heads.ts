import { type Node, nullNode } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { ChangesetId } from "../api.js"
import type { ByteString } from "../format/ByteString.js"
import { branchTip, headsByBranch } from "./branches.js"
import { readInfo } from "./changesetInfo.js"
import { pinOrNull } from "./changesets.js"
import { readChangesets } from "./log.js"
import type { Reader, Reading } from "./Reader.js"

/** The greatest common ancestors of two changesets, oldest first. */
export const commonAncestors = Effect.fnUntraced(function* (reader: Reader, a: Node, b: Node) {
  const changelog = yield* reader.changelog
  const revs = a === nullNode || b === nullNode ? [] : yield* changelog.commonAncestors(a, b)
  return yield* Effect.forEach(revs, (rev) => Effect.map(changelog.entry(rev), ({ node }) => node))
})

export const mergeBase = Effect.fnUntraced(function* (reader: Reader, a: ChangesetId, b: ChangesetId) {
  const base = (yield* commonAncestors(reader, yield* pinOrNull(reader, a), yield* pinOrNull(reader, b))).at(-1)
  return base ? Option.some(yield* readInfo(reader, base)) : Option.none()
})

export const headOf = (reader: Reader, branch: ByteString): Reading<Node | undefined> =>
  Effect.flatMap(reader.visibility, (visibility) => branchTip(reader, visibility, branch))

/** Newest first. */
export const openHeads = Effect.fnUntraced(function* (reader: Reader, branch: ByteString) {
  const visibility = yield* reader.visibility
  const [{ graph }, hidden] = [visibility, yield* visibility.hidden]
  const revs = (yield* headsByBranch(reader, graph, (rev) => !hidden.has(rev))).get(branch) ?? []
  return (yield* readChangesets(reader, graph, revs.toReversed())).filter(({ extras }) => !extras.has("close"))
})
