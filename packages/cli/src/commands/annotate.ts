import { isBinary } from "@revlog/mercurial/internal"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import {
  changesetOption,
  flag,
  limitOptions,
  repositoryArgument,
  trackedPathArgument
} from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { changesetId } from "../history/changesetId.js"
import { withTypedPath } from "../history/paths.js"
import { openRepository } from "../places/repositories.js"
import { annotationBytes, annotationForTerminal, annotationJson } from "../render/annotation.js"
import { paletteFor } from "../terminal/colour.js"
import { escapeControls, toJson } from "../terminal/escape.js"
import { printLines, warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"

export const annotate = subcommand(
  {
    name: "annotate",
    summary: "Say which changeset brought each line of a file",
    details: "It follows merges, copies and renames. A binary file is only said to be one.",
    examples: ["repo src/main.c", "-ud -r v1.0 s3://bucket/mirror README"]
  },
  {
    location: repositoryArgument,
    path: trackedPathArgument("The file"),
    rev: changesetOption,
    columns: {
      user: Flag.withAlias(flag("user", "Show who made each changeset."), "u"),
      changeset: Flag.withAlias(flag("changeset", "Show its node."), "c"),
      date: Flag.withAlias(flag("date", "Show its date."), "d")
    },
    json: flag("json", "Print an object a line, with line, rev, node, user, time, offset, path and text."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ columns, json, limits, location, path, rev: wanted }) {
    const repository = yield* openRepository(location, limits)
    const { rev } = yield* repository.changeset(yield* changesetId(repository, wanted))
    const annotation = yield* withTypedPath(
      path,
      Effect.fnUntraced(function* (path) {
        if (isBinary(yield* repository.readFile(rev, path))) return undefined
        return yield* withProgress("annotating", "revisions", (onProgress) =>
          repository.annotate(rev, path, { onProgress, onWarning: warn })
        )
      })
    )
    if (!annotation) yield* printLines([json ? toJson({ path, binary: true }) : `${escapeControls(path)}: binary file`])
    else if (json) yield* printLines(annotationJson(annotation))
    else if (process.stdout.isTTY)
      yield* printLines(annotationForTerminal(annotation, columns, paletteFor(process.stdout)))
    else yield* printLines(annotationBytes(annotation, columns), "latin1")
  })
)
