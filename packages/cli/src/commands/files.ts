import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { changesetOption, flag, limitOptions, repositoryArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { revOrNull } from "../history/changesetId.js"
import { openRepository } from "../places/repositories.js"
import { escapeControls, toJson } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"

export const files = subcommand(
  {
    name: "files",
    summary: "List the files of a changeset",
    details: "They come one a line, in the order of their bytes.",
    examples: ["repo", "--json -r v1.0 s3://bucket/mirror"]
  },
  {
    location: repositoryArgument,
    rev: changesetOption,
    json: flag("json", "Print an object a line, with path, kind and node."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ json, limits, location, rev }) {
    const repository = yield* openRepository(location, limits)
    const tree = yield* repository.at(yield* revOrNull(repository, rev))
    const files = yield* Stream.runCollect(tree.list())
    yield* printLines(files.map(({ kind, node, path }) => (json ? toJson({ path, kind, node }) : escapeControls(path))))
  })
)
