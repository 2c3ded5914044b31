import * as Effect from "effect/Effect"
import { duration, locationArgument, option } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { WrongCall } from "../errors.js"
import { collectGarbage } from "../places/buckets.js"
import { counted, formatBytes, formatCount } from "../terminal/units.js"
import { escapeControls } from "../terminal/escape.js"
import { note, printLines } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"

export const gc = subcommand(
  {
    name: "gc",
    summary: "Compact revlogs in a bucket, and delete what nothing refers to",
    details:
      "It is safe beside live writers. It deletes only objects that revlog made, and the plain data file of a revlog " +
      "that has since been stripped or censored, once what is left of it has been copied.",
    examples: ['--grace "2 hours" s3://bucket/mirror', "s3://bucket/notes.i"]
  },
  {
    location: locationArgument("URL", "s3://bucket, or a prefix or a revlog in it."),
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
    const { compacted, deleted, deletedBytes, keys, spared } = yield* withProgress("collecting", "keys", (onProgress) =>
      collectGarbage({ bucket, prefix, grace, onProgress })
    )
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
