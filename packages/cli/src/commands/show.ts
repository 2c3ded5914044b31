import * as Effect from "effect/Effect"
import { argument, limitOptions, repositoryArgument, revOption, text } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { openRepository } from "../places/repositories.js"
import { bytesOf } from "../terminal/bytes.js"
import { unescapeBytes } from "../terminal/escape.js"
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
    path: argument("PATH", text("PATH"), "The file, from the repository's root. \\xNN stands for a byte."),
    rev: revOption("The changeset. Default tip."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limits, location, path, rev = "tip" }) {
    const repository = yield* openRepository(location, limits)
    const read = (path: string) => repository.readFile(rev, bytesOf(path))
    // Only a name that is not tracked as it stands is taken for another spelling.
    const respelled = unescapeBytes(path)
      .replace(/^(\.?\/)+/, "")
      .replace(/\/(\.?\/)+/g, "/")
    yield* print(
      yield* Effect.catchTag(read(path), "FileNotFound", (error) => (respelled === path ? error : read(respelled)))
    )
  })
)
