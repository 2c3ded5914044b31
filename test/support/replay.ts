/** Real histories, as `scripts/oracle/hg-replay` describes them. */
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"

interface Line {
  readonly node: string
  readonly parents: ReadonlyArray<number>
  readonly user: string
  readonly description: string
  readonly time: number
  readonly offset: number
  readonly branch: string
  readonly files: ReadonlyArray<{ path: string; remove?: true; content: string; kind: "file"; copiedFrom?: string }>
}

/** A commit, and the node that Mercurial gave it. */
export interface Replayed {
  readonly node: string
  readonly changeset: Repository.NewChangeset
}

const bytesOf = (base64: string): Uint8Array => new Uint8Array(Buffer.from(base64, "base64"))

export const parseReplay = (output: string): Array<Replayed> => {
  const lines = output
    .trimEnd()
    .split("\n")
    .map((line): Line => JSON.parse(line))
  return lines.map(({ node, parents, user, description, time, offset, branch, files }) => ({
    node,
    changeset: {
      parents: parents.map((at) => lines[at]!.node),
      user: bytesOf(user),
      description: bytesOf(description),
      time,
      offset,
      branch: Buffer.from(branch, "base64").toString(),
      files: files.map(({ path, remove, content, kind, copiedFrom }) =>
        remove
          ? { path: bytesOf(path), remove }
          : { path: bytesOf(path), content: bytesOf(content), kind, copiedFrom: copiedFrom && bytesOf(copiedFrom) }
      )
    }
  }))
}

/** Commits them one after another, and fails at the first whose node is not Mercurial's. */
export const replay = (repository: Repository.Repository, commits: ReadonlyArray<Replayed>) =>
  Effect.forEach(
    commits,
    ({ node, changeset }, at) =>
      Effect.flatMap(repository.commit(changeset), (made) =>
        made.node === node ? Effect.void : Effect.die(`Changeset ${at} is ${made.node}, and Mercurial's ${node}.`)
      ),
    { discard: true }
  )
