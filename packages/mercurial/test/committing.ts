/** For the tests of commits. */
import { runCollect } from "#effect"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { expect } from "vitest"
import { textOf } from "../../../test/support/text.js"

export const create = (place: Place) => Repository.open(place, { create: true })

/** `null` removes a file. */
export const save = (
  repository: Repository.Repository,
  files: Record<string, string | Uint8Array | null>,
  more?: Partial<Repository.NewChangeset>
) =>
  repository.commit({
    user: "editor",
    description: Object.keys(files).join(" "),
    time: 0,
    files: Object.entries(files).map(([path, content]) =>
      content === null ? { path, remove: true } : { path, content }
    ),
    ...more
  })

/** Each file's text at a changeset. */
export const textsAt = (repository: Repository.Repository, id: Repository.ChangesetId = "tip") =>
  Effect.flatMap(repository.files(id), (files) =>
    Effect.forEach(files, ({ path }) => Effect.map(repository.readFile(id, path), (it) => [textOf(path), textOf(it)]))
  ).pipe(Effect.map(Object.fromEntries))

export const descriptionsIn = (repository: Repository.Repository) =>
  Effect.map(runCollect(repository.changesets()), (all) => Array.from(all, ({ description }) => textOf(description)))

/** Equal only if nothing was written between. */
export const versionsIn = ({ store }: Place) => Effect.map(runCollect(store.list("")), (keys) => [...keys])

export const expectSound = (repository: Repository.Repository) =>
  Effect.map(repository.verify(), (it) => expect(it).toMatchObject({ problems: [], warnings: [] }))

/** Gives `target` all that `source` has. */
export const transfer = (source: Repository.Repository, target: Repository.Repository, terms: Repository.Terms = {}) =>
  Effect.flatMap(source.offer(), (offer) => target.receive((intake) => Effect.as(offer.select().send(intake), terms)))
