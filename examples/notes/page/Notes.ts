/** Notes as text files of a repository, which is synced by pull, merge and push. Nothing here knows of a page. */
import { ByteStore } from "@revlog/core/v4"
import { Remote } from "@revlog/exchange/v4"
import { EditConflict, Repository } from "@revlog/mercurial/v4"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Semaphore from "effect/Semaphore"
import * as Stream from "effect/Stream"

export interface Note {
  readonly path: string
  readonly text: string
}

/** Asks the user which text to keep. `undefined` stands for a deleted note, and the answer `null` deletes it. */
export type Ask = (first: string | undefined, second: string | undefined) => Effect.Effect<string | null>

const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes)

export const openNotes = Effect.fnUntraced(function* (user: string, ask: Ask) {
  const repository = yield* Repository.open({ store: yield* ByteStore }, { create: true })
  const merging = yield* Semaphore.make(1)

  /** Runs a write, and if its edits conflict, again with the user's answers. An answer holds for the texts that it was given for. */
  const asking = <A, E>(write: (resolve: Repository.Resolve) => Effect.Effect<A, E | EditConflict>) =>
    Effect.gen(function* () {
      const answers = new Map<string, string | null>()
      const textsOf = ({ ours, theirs }: Omit<Repository.FileSides, "path">) =>
        [ours && decode(ours), theirs && decode(theirs)] as const
      const keyOf = (sides: Omit<Repository.FileSides, "path">) => JSON.stringify(textsOf(sides))
      for (;;) {
        const outcome = yield* Effect.result(write((sides) => Effect.succeed(answers.get(keyOf(sides)))))
        if (outcome._tag === "Success" || !(outcome.failure instanceof EditConflict))
          return yield* Effect.fromResult(outcome)
        for (const file of outcome.failure.files) answers.set(keyOf(file), yield* ask(...textsOf(file)))
      }
    })

  /** A pull leaves two heads if both sides have changed. */
  const mergeHeads = Effect.gen(function* () {
    for (const { node } of (yield* repository.heads("default")).slice(1))
      yield* asking((resolve) => repository.merge({ from: node, user, description: "Merged", resolve }))
  }).pipe(merging.withPermits(1))

  const exchange = Effect.fnUntraced(function* (url: string) {
    const remote = yield* Remote.connect(url, { timeout: "20 seconds" })
    // Two browsers that start offline have histories with nothing in common.
    yield* remote.pull(repository, { force: true })
    yield* mergeHeads
    yield* remote.push(repository)
  })

  return {
    /** The changeset to base edits on, and its notes. */
    latest: Effect.gen(function* () {
      yield* Effect.andThen(repository.refresh, mergeHeads)
      const tree = yield* repository.at(Option.getOrElse(yield* repository.head("default"), () => -1))
      const paths = (yield* Stream.runCollect(tree.list({ prefix: "notes/" }))).map(({ path }) => path)
      const files = yield* Stream.runCollect(tree.readMany(paths))
      return {
        node: tree.changeset.node,
        notes: files.map(({ path, content }): Note => ({ path, text: decode(content) }))
      }
    }),

    /** `null` deletes the note. What has changed since `basedOn` is merged in. */
    save: (path: string, text: string | null, basedOn: string, description: string) => {
      const files = [text === null ? ({ path, remove: true } as const) : { path, content: text }]
      return Effect.andThen(
        mergeHeads,
        asking((resolve) => repository.commit({ user, description, basedOn, resolve, files }))
      )
    },

    history: (path: string) =>
      Stream.runCollect(
        Stream.mapEffect(repository.log({ path, limit: 50 }), (changeset) =>
          Effect.gen(function* () {
            const [change] = yield* Stream.runCollect(repository.diff(changeset.p1, changeset.node, { prefix: path }))
            const text = change?.after && decode(yield* change.after.read)
            return { changeset, text, lines: change ? (yield* change.hunks).flatMap(({ lines }) => lines) : [] }
          })
        )
      ),

    /** It starts again if another push comes first. */
    sync: (url: string) => Effect.retry(exchange(url), { times: 5, while: ({ category }) => category === "Conflict" }),

    /** Emits whenever this tab or another has stored something. */
    changes: repository.watch()
  }
})

export type Notes = Effect.Success<ReturnType<typeof openNotes>>
export type Version = Effect.Success<ReturnType<Notes["history"]>>[number]
