import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { Documents } from "@revlog/documents"
import { placeOnDisk, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { readFileSync } from "node:fs"
import { parseReplay, replay } from "../../test/support/replay.js"
import { median } from "../report.js"
import { heldBytes, timed, upTo } from "./support.js"

const inRepository = <A, E>(
  folder: string,
  sync: boolean,
  use: (repository: Repository.Repository) => Effect.Effect<A, E, Scope.Scope>
) =>
  placeOnDisk(folder, (root) => FsStore.layer({ root, sync })).pipe(
    Effect.flatMap((place) => Repository.open(place, { create: true })),
    Effect.flatMap(use),
    Effect.scoped,
    Effect.provide([NodeFileSystem.layer, NodePath.layer])
  )

/** Commits a second, with each node compared with Mercurial's. */
export const replayRate = (script: string, folder: string) => {
  const commits = parseReplay(readFileSync(script, "utf8"))
  return Effect.map(
    inRepository(folder, true, (repository) => timed(replay(repository, commits))),
    (millis) => (1000 * commits.length) / millis
  )
}

const pathOf = (file: number): string => `folder${file % 100}/file${file}.txt`

export const fillRepository = (folder: string, files: number) =>
  inRepository(folder, false, (repository) =>
    Effect.asVoid(
      repository.commit({
        user: "a",
        description: "",
        files: upTo(files).map((it) => ({ path: pathOf(it), content: `${it}` }))
      })
    )
  )

/** The median of 40, in milliseconds. */
export const commitOneFile = (folder: string, files: number) =>
  inRepository(folder, true, (repository) =>
    Effect.forEach(upTo(40), (at) => {
      const file = { path: pathOf(Math.floor((at * files) / 40)), content: "changed" }
      return timed(repository.commit({ user: "a", description: "", files: [file] }))
    }).pipe(Effect.map(median))
  )

/** Medians of 40 in milliseconds, and the megabytes that the handle then holds. The files are those of `fillDocuments`. */
export const useDocuments = (folder: string, count: number) =>
  inRepository(
    folder,
    true,
    Effect.fnUntraced(function* (repository) {
      const [before, numbers] = [heldBytes(), numbersIn(repository)]
      const each = <E>(work: (id: string) => Effect.Effect<unknown, E>) =>
        Effect.map(
          Effect.forEach(upTo(40), (at) => timed(work(`${Math.floor((at * count) / 40)}`))),
          median
        )
      return {
        put: yield* each((id) => numbers.put(id, -1, { user: "a" })),
        get: yield* each((id) => numbers.get(id)),
        page: yield* each((after) => Stream.runDrain(numbers.list({ after, limit: 50 }))),
        memory: (heldBytes() - before) / 1e6
      }
    })
  )

const numbersIn = (repository: Repository.Repository) => Documents.collection(repository, "numbers", Schema.Number)

export const fillDocuments = (folder: string, count: number) =>
  inRepository(folder, false, (repository) =>
    Documents.transaction(
      repository,
      { user: "a" },
      Effect.forEach(upTo(count), (at) => numbersIn(repository).put(`${at}`, at), { discard: true })
    )
  )
