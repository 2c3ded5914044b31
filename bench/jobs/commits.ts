import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import * as NodePath from "@effect/platform-node/NodePath"
import { FsStore } from "@revlog/backend-fs"
import { placeOnDisk, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { readFileSync } from "node:fs"
import { parseReplay, replay } from "../../test/support/replay.js"
import { median } from "../report.js"
import { timed, upTo } from "./support.js"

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
