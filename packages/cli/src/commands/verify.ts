import * as Effect from "effect/Effect"
import { flag, limitOptions, logOrRepositoryArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { ProblemsFound } from "../errors.js"
import type { Location } from "../places/Location.js"
import { type LogOptions, openToInspect } from "../places/logs.js"
import { isRepository, openRepository } from "../places/repositories.js"
import { repositoryReport, revlogReport } from "../render/verification.js"
import { paletteFor } from "../terminal/colour.js"
import { toJson } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"

const verifyRevlog = Effect.fnUntraced(function* (location: Location, limits: LogOptions) {
  const { index, log } = yield* openToInspect(location, limits)
  const found = yield* withProgress("verifying", "revisions", (onProgress) =>
    log.verify({ onProgress, refresh: false })
  )
  return { found, lines: revlogReport(index.name, found, paletteFor(process.stdout)) }
})

const verifyRepository = Effect.fnUntraced(function* (location: Location, limits: LogOptions) {
  const repository = yield* openRepository(location, limits)
  const found = yield* withProgress("verifying", "checks", (onProgress) => repository.verify({ onProgress }))
  return { found, lines: repositoryReport(location.name, found, paletteFor(process.stdout)) }
})

export const verify = subcommand(
  {
    name: "verify",
    summary: "Check a revlog or a repository",
    details:
      "Reads everything, and reports every problem with its file, its revision and the later revisions that it takes " +
      "with it. The exit status is 1 if there is any. A properly censored revision is none.",
    examples: ["repo", "--json s3://bucket/notes.i"]
  },
  {
    location: logOrRepositoryArgument,
    json: flag("json", "Print the report as one JSON object."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ json, limits, location }) {
    const { found, lines } = (yield* isRepository(location))
      ? yield* verifyRepository(location, limits)
      : yield* verifyRevlog(location, limits)
    const ok = found.problems.length === 0
    yield* printLines(json ? [toJson({ ok, ...found })] : lines)
    if (!ok) return yield* new ProblemsFound()
  })
)
