/** For the tests of commits. */
import { runCollect } from "#effect"
import { ByteStore, Revlog, StoreFailure } from "@revlog/core"
import { type StoreCall, withFaults } from "@revlog/core/testing"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { expect } from "vitest"
import { textOf, utf8 } from "../../../test/support/text.js"
import { openFile, writeFile } from "../src/internal/store/plainFiles.js"
import { openOnVolume } from "../src/internal/volume/open.js"
import { inMemory } from "./support.js"

export const create = (place: Place) => Repository.open(place, { create: true })

export const emptyRepository = Effect.flatMap(inMemory, create)

export const all = <A, E>(stream: Stream.Stream<A, E>) => Effect.map(runCollect(stream), (items) => [...items])

/** `null` removes a file. */
export const save = (
  repository: Repository.Repository,
  files: Record<string, string | Uint8Array | null>,
  more?: Partial<Repository.NewChangeset & Repository.Preconditions & Repository.Resolving>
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

export const rename = (repository: Repository.Repository, from: string, to: string, branch = "default") =>
  Effect.flatMap(repository.readFile(branch, from), (content) =>
    save(
      repository,
      { [from]: null },
      {
        branch,
        files: [
          { path: to, content, copiedFrom: from },
          { path: from, remove: true }
        ]
      }
    )
  )

/** Each file's text at a changeset. */
export const textsAt = (repository: Repository.Repository, id: Repository.ChangesetId = "tip") =>
  Effect.flatMap(repository.files(id), (files) =>
    Effect.forEach(files, ({ path }) => Effect.map(repository.readFile(id, path), (it) => [textOf(path), textOf(it)]))
  ).pipe(Effect.map(Object.fromEntries))

export const descriptionsIn = (repository: Repository.Repository) =>
  Effect.map(runCollect(repository.changesets()), (all) => Array.from(all, ({ description }) => textOf(description)))

/** Equal only if nothing was written between. */
export const versionsIn = ({ store }: Place) => Effect.map(runCollect(store.list("")), (keys) => [...keys])

/** The keys whose names or bytes hold a text. It finds only what is stored uncompressed, as short texts are. */
export const holdersIn = (place: Place, text: string) =>
  Effect.flatMap(versionsIn(place), (keys) =>
    Effect.filter(
      keys.map(({ key }) => key),
      (key) =>
        Effect.map(
          openFile(place.store, key),
          ({ bytes }) => Buffer.from(bytes ?? []).includes(text) || key.includes(text)
        )
    )
  )

export const expectSound = (repository: Repository.Repository) =>
  Effect.map(repository.verify(), (it) => expect(it).toMatchObject({ problems: [], warnings: [] }))

/** Gives `target` all that `source` has. */
export const transfer = (source: Repository.Repository, target: Repository.Repository, terms: Repository.Terms = {}) =>
  Effect.flatMap(source.offer(), (offer) => target.receive((intake) => Effect.as(offer.select().send(intake), terms)))

/** With a lock, any store keeps Mercurial's own files. Without it again, those are the layout of earlier releases. */
export const withLock = (place: Place): Place => ({ ...place, lock: () => Effect.void })

/** Writes a file of a repository as it stands, wherever the volume keeps it. `undefined` removes it. */
export const put = (place: Place, key: string, content: string | Uint8Array | undefined) =>
  Effect.flatMap(openOnVolume(place), ({ volume }) =>
    volume.transaction(({ store }) => writeFile(store, key, typeof content === "string" ? utf8(content) : content), {
      kind: "Single"
    })
  )

/** Writes a key of the store itself. */
export const putKey = ({ store }: Place, key: string, content: string | Uint8Array | undefined) =>
  writeFile(store, key, typeof content === "string" ? utf8(content) : content)

/** From the first commit that `isLast` accepts, it does nothing more. */
export const dyingAt = (place: Place, isLast: (key: string) => boolean): Place => {
  let isDead = false
  const failure = new StoreFailure({ key: "", reason: "Io", detail: "Dead." })
  const before = (call: StoreCall) => {
    isDead ||= call.operation === "commit" && isLast(call.key)
    return isDead ? Effect.fail(failure) : Effect.void
  }
  return { ...place, store: withFaults(place.store, { before }) }
}

export const censor = (repository: Repository.Repository, path: string, rev: number) =>
  Effect.gen(function* () {
    const { key, options, store } = yield* repository.access(yield* repository.keyOf(path))
    yield* (yield* Effect.provideService(Revlog.open(key, options), ByteStore, store)).censor(rev)
  })
