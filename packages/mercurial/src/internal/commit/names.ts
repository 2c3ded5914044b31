/** Tags and the end of a branch, which unlike bookmarks are changesets. */
import { type Node, nullNode, RevisionNotFound } from "@revlog/core"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import type { ChangesetId, CloseOptions, LoggedChangeset, TagOptions } from "../api.js"
import { byteStringOf, printable, toBytes, toText } from "../format/ByteString.js"
import { findLine } from "../format/manifest.js"
import { nameProblem } from "../format/paths.js"
import { branchOf, defaultBranch } from "../history/branches.js"
import { pinChangeset, readChangeset } from "../history/changesets.js"
import { readContent } from "../history/files.js"
import { readTracked } from "../history/FlatManifest.js"
import { headOf, openHeads } from "../history/heads.js"
import { readTags, tagsFile } from "../history/tags.js"
import type { CommitFailure, Committer } from "./commit.js"
import { untilUnchanged } from "./untilUnchanged.js"

export const tag = (
  committer: Committer,
  given: string,
  id: ChangesetId,
  { force, description, ...options }: TagOptions
): Effect.Effect<LoggedChangeset, CommitFailure> => {
  const [{ reader }, name] = [committer, byteStringOf(given)]
  const attempt = Effect.fnUntraced(function* (node: Node) {
    const problem = /\p{Cs}/u.test(given) ? "the name holds half of a surrogate pair" : nameProblem(name)
    if (problem) return yield* committer.refuse("tag", problem)
    if (name === defaultBranch || (yield* headOf(reader, name)))
      return yield* committer.refuse("tag", `the tag "${printable(name)}" would hide the branch of that name`)
    const branch = (yield* headOf(reader, defaultBranch)) ? defaultBranch : branchOf(yield* readChangeset(reader, node))
    const head = (yield* headOf(reader, branch)) ?? node
    const old = (yield* readTags(reader, yield* reader.visibility)).get(name) ?? nullNode
    if (old === node) return yield* readChangeset(reader, head)
    if (old !== nullNode && !force)
      return yield* committer.refuse("tag", `the tag "${printable(name)}" exists; give force to move it`)

    const line = yield* (yield* readTracked(reader, head)).query((text) => findLine(text, tagsFile))
    const before = line ? yield* readContent(reader, tagsFile, line.node) : new Uint8Array()
    // The old node goes first, so that this head's file wins over that of a head which still has it.
    const lines = [old, node].flatMap((it) => (it === nullNode ? [] : [`${it} ${name}\n`]))
    const added = toBytes((before.length > 0 && before.at(-1) !== 10 ? "\n" : "") + lines.join(""))
    return yield* committer.commit({
      ...options,
      description: description ?? `Added tag ${given} for changeset ${node.slice(0, 12)}`,
      branch: toText(branch),
      files: [{ path: tagsFile, content: concatUint8Arrays([before, added]) }],
      ifFiles: { [tagsFile]: line?.node ?? null }
    })
  })
  // A name is resolved once, since the tag's own commit moves the head of its branch.
  return reader.refresh.pipe(
    Effect.andThen(pinChangeset(reader, id)),
    Effect.flatMap((node) => untilUnchanged(reader, attempt(node)))
  )
}

export const closeBranch = (
  committer: Committer,
  branch: string,
  { ifHead, description = `Close branch ${branch}`, ...options }: CloseOptions
): Effect.Effect<LoggedChangeset, CommitFailure> => {
  const [{ reader }, name] = [committer, byteStringOf(branch)]
  const attempt = Effect.gen(function* () {
    const head = yield* headOf(reader, name)
    if (!head) {
      const changelog = yield* reader.changelog
      return yield* new RevisionNotFound({ key: changelog.key, revision: branch, length: yield* changelog.length })
    }
    let last = yield* readChangeset(reader, head)
    for (const { node } of yield* openHeads(reader, name)) {
      const guard = node === head ? (ifHead ?? node) : node
      last = yield* committer.commit({
        ...options,
        description,
        files: [],
        parents: [node],
        extras: { close: "1" },
        ifHead: guard
      })
    }
    return last
  })
  return untilUnchanged(reader, attempt, () => ifHead !== undefined)
}
