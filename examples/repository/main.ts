/**
 * Lists the files at the tip of a Mercurial repository, each with its size and the number of its revisions.
 *
 *     npx tsx examples/repository/main.ts path/to/repository
 */
import * as NodeServices from "@effect/platform-node/NodeServices"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { FsStore } from "@revlog/backend-fs/v4"
import { placeOnDisk, Repository } from "@revlog/mercurial/v4"
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"

// Names and descriptions are bytes that anyone may have written, so they are quoted.
const quoted = (bytes: Uint8Array): string => JSON.stringify(new TextDecoder().decode(bytes))

const program = Effect.gen(function* () {
  const place = yield* placeOnDisk(process.argv[2] ?? ".", (root) => FsStore.layer({ root }))
  const repository = yield* Repository.open(place)

  const { rev, description } = yield* repository.changeset("tip")
  yield* Console.log(`Changeset ${rev}: ${quoted(description)}`)
  for (const { path } of yield* repository.files(rev)) {
    const content = yield* repository.readFile(rev, path)
    const history = yield* repository.history(rev, path)
    yield* Console.log(`${quoted(path)}: bytes ${content.length}, revisions ${history.length}`)
  }
})

program.pipe(Effect.scoped, Effect.provide(NodeServices.layer), NodeRuntime.runMain)
