import type { Repository } from "@revlog/mercurial"
import type { Duration } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { duration, locationArgument, option } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { WrongCall } from "../errors.js"
import { bucketStore, collectGarbage } from "../places/buckets.js"
import { loadMercurial, placeAt } from "../places/repositories.js"
import { escapeControls } from "../terminal/escape.js"
import { note, printLines } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted, formatBytes, formatCount } from "../terminal/units.js"

/** Finds the repositories under a prefix, or the one that the prefix lies in. */
const repositoriesAt = Effect.fnUntraced(function* (bucket: string, prefix: string) {
  const { Repository } = yield* loadMercurial
  const [, outer] = /^(.*\/|)\.hg(\/|$)/s.exec(prefix) ?? []
  if (outer !== undefined) return [outer]
  const start = /^$|\/$/.test(prefix) ? prefix : `${prefix}/`
  const keys = (yield* bucketStore(bucket))
    .list(start)
    .pipe(Stream.filter(({ key }) => /(^|\/)\.hg\/requires$/.test(key)))
  return (yield* Stream.runCollect(keys)).map(({ key }) => Repository.around(key)!.folder)
})

/** Collects a repository's packs. One that cannot be opened is left to the store's own collection. */
const collectPacks = Effect.fnUntraced(
  function* (bucket: string, path: string, grace: Duration | undefined) {
    const { Repository } = yield* loadMercurial
    const repository = yield* Repository.open(yield* placeAt({ bucket, path, name: `s3://${bucket}/${path}` }))
    return [yield* repository.gc({ grace })]
  },
  Effect.scoped,
  Effect.catchTag(["RepositoryNotFound", "UnknownRequirements", "SharedStoreUnavailable", "CorruptRepository"], () =>
    Effect.succeed([])
  )
)

export const gc = subcommand(
  {
    name: "gc",
    summary: "Compact repositories and revlogs in a bucket, and delete what nothing refers to",
    details:
      "It is safe beside live writers. It deletes only objects that revlog made, and the plain data file of a revlog " +
      "that has since been stripped or censored, once what is left of it has been copied.",
    examples: ['--grace "2 hours" s3://bucket/mirror', "s3://bucket/notes.i"]
  },
  {
    location: locationArgument("URL", "s3://bucket, or a prefix, a repository or a revlog in it."),
    grace: option("grace", duration, 'Spare objects that are younger than this. Default "1 hour".')
  },
  Effect.fnUntraced(function* ({ grace, location: { bucket, name, path } }) {
    if (bucket === undefined) {
      return yield* new WrongCall({
        message: `gc takes s3://bucket/prefix, not "${name}". A disk has nothing to collect.`
      })
    }
    // The slash says that it is a folder, so that nothing beside it need be listed.
    const prefix = name.endsWith("/") && !path.endsWith(".i") ? `${path}/` : path
    const repositories = yield* repositoriesAt(bucket, prefix)
    const ofPacks = (yield* Effect.forEach(repositories, (folder) => collectPacks(bucket, folder, grace))).flat()
    const { compacted, keys, ...ofKeys } = yield* withProgress("collecting", "keys", (onProgress) =>
      collectGarbage({ bucket, prefix, grace, onProgress })
    )
    const total = (field: keyof typeof ofKeys & keyof Repository.Collected): number =>
      [ofKeys, ...ofPacks].reduce((sum, it) => sum + it[field], 0)
    const [deleted, deletedBytes, spared] = [total("deleted"), total("deletedBytes"), total("spared")]
    const parts = [
      `${counted(keys, "key")} examined`,
      `${formatCount(compacted)} compacted`,
      `${counted(deleted, "object")} deleted (${formatBytes(deletedBytes)})`
    ]
    yield* printLines([`${escapeControls(name)}: ${parts.join(", ")}`])
    if (spared > 0)
      yield* note(
        `Spared ${counted(spared, "object")}: younger than --grace, in use, or a plain data file that has been overwritten.`
      )
  })
)
