import * as Effect from "effect/Effect"
import { changesetOption, limitOptions, repositoryArgument, trackedPathArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { changesetId } from "../history/changesetId.js"
import { withTypedPath } from "../history/paths.js"
import { openRepository } from "../places/repositories.js"
import { print } from "../terminal/output.js"

export const show = subcommand(
  {
    name: "show",
    summary: "Print a tracked file as it was at a changeset",
    details: "The bytes are those of hg cat.",
    examples: ["-r 120 repo src/main.c", "s3://bucket/mirror README"]
  },
  {
    location: repositoryArgument,
    path: trackedPathArgument("The file"),
    rev: changesetOption,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limits, location, path, rev }) {
    const repository = yield* openRepository(location, limits)
    const id = yield* changesetId(repository, rev)
    yield* print(yield* withTypedPath(path, (path) => repository.readFile(id, path)))
  })
)
