import * as Effect from "effect/Effect"
import { flag, limitOptions, repositoryArgument } from "../arguments/parameters.js"
import { chooseRevisions, revOrNameArgument, revOrNameOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { changesetId } from "../history/changesetId.js"
import { openRepository } from "../places/repositories.js"
import { textOf } from "../terminal/bytes.js"
import { paletteFor } from "../terminal/colour.js"
import { escapeControls, toJson } from "../terminal/escape.js"
import { printLines } from "../terminal/output.js"

export const changes = subcommand(
  {
    name: "changes",
    summary: "List what a changeset did to files",
    details:
      "Each file was added, removed, merged, salvaged (kept by a merge though one side had removed it) or touched, " +
      "and may have been copied.",
    examples: ["repo tip", "--json repo 120"]
  },
  {
    location: repositoryArgument,
    given: revOrNameArgument("REV", "The changeset"),
    revs: revOrNameOptions(),
    json: flag("json", "Print one JSON object, with rev, node and files."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ given, json, limits, location, revs }) {
    const { REV: wanted } = yield* chooseRevisions({ REV: given }, revs)
    const repository = yield* openRepository(location, limits)
    const { node, rev } = yield* repository.changeset(yield* changesetId(repository, wanted))
    const files = (yield* repository.changes(rev)).map(({ action, copy, path }) => ({
      path: textOf(path),
      action,
      copy: copy && { source: textOf(copy.source), parent: copy.parent }
    }))
    if (json) return yield* printLines([toJson({ rev, node, files })])
    const { cyan, green, red } = paletteFor(process.stdout)
    yield* printLines(
      files.map(({ action, copy, path }) => {
        const style = action === "added" ? green : action === "removed" ? red : cyan
        return `${style(action.padEnd(9))} ${escapeControls(copy ? `${path} (copied from ${copy.source} in ${copy.parent})` : path)}`
      })
    )
  })
)
