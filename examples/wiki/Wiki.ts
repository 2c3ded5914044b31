/** A wiki as an Effect service: a Mercurial repository with a file for each page, in whichever store is provided. */
import { ByteStore } from "@revlog/core/v4"
import { Repository } from "@revlog/mercurial/v4"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"

/** Who changes the wiki, and why. */
export interface Edit {
  readonly user: string
  readonly message: string
  /** The version that they were looking at. What others have changed since is merged in, or is an `EditConflict`. */
  readonly basedOn?: string
}

const decode = (bytes: Uint8Array): string => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes)

// Any title will do, even one with slashes.
const pathOf = (title: string): string => `${encodeURIComponent(title)}.md`
const titleOf = (path: Uint8Array): string => decodeURIComponent(decode(path).slice(0, -".md".length))

const describe = ({ node, user, description, files }: Repository.LoggedChangeset) => ({
  version: node,
  user: decode(user),
  message: decode(description),
  titles: files.map(titleOf)
})

const make = Effect.gen(function* () {
  const repository = yield* Repository.open({ store: yield* ByteStore, prefix: "wiki" }, { create: true })
  const latest = Effect.andThen(repository.refresh, repository.changeset("tip"))
  const commit = ({ user, message, basedOn }: Edit, files: ReadonlyArray<Repository.FileChange>) =>
    Effect.map(repository.commit({ user, description: message, basedOn, files }), ({ node }) => node)

  return {
    load: Effect.fnUntraced(function* (title: string) {
      const { node } = yield* latest
      return { version: node, text: decode(yield* repository.readFile(node, pathOf(title))) }
    }),

    /** Changes all of the pages, or none. */
    save: (edit: Edit, pages: Readonly<Record<string, string>>) =>
      commit(
        edit,
        Object.entries(pages).map(([title, content]) => ({ path: pathOf(title), content }))
      ),

    rename: Effect.fnUntraced(function* (edit: Edit, from: string, to: string) {
      const basedOn = edit.basedOn ?? (yield* latest).node
      const content = yield* repository.readFile(basedOn, pathOf(from))
      return yield* commit({ ...edit, basedOn }, [
        { path: pathOf(to), content, copiedFrom: pathOf(from) },
        { path: pathOf(from), remove: true }
      ])
    }),

    /** Newest first, through renames. */
    history: Effect.fnUntraced(function* (title: string) {
      const revisions = yield* repository.history((yield* latest).node, pathOf(title))
      return yield* Effect.forEach(revisions, ({ link, path }) =>
        Effect.zipWith(repository.changeset(link), repository.readFile(link, path), (changeset, content) => ({
          ...describe(changeset),
          text: decode(content)
        }))
      )
    }),

    /** What anyone changes from now on, in this process or another. */
    changes: Stream.map(repository.watch({ every: "1 second" }), describe)
  }
})

export class Wiki extends Context.Service<Wiki>()("Wiki", { make }) {
  static readonly layer = Layer.effect(Wiki, Wiki.make)
}
