import * as Effect from "effect/Effect"
import { limitOptions, logOrRepositoryArgument } from "../arguments/parameters.js"
import { chooseRevisions, refuseName, revOrNameArgument, revOrNameOptions } from "../arguments/revisions.js"
import { subcommand } from "../arguments/Subcommand.js"
import { revOrNull } from "../history/changesetId.js"
import { openToRead } from "../places/logs.js"
import { namesRepository, openRepository } from "../places/repositories.js"

export const diff = subcommand(
  {
    name: "diff",
    summary: "Compare two revisions, or two changesets",
    details:
      "Prints a unified diff. For a revlog, patch applies it whatever bytes the texts hold. For a repository it " +
      "covers all files and their kinds, for patch -p1, and only names those that are binary. Revision -1 is empty.",
    examples: ["notes.i 2 tip", "notes.i 2 3 | patch notes.txt", "repo v1.0 default | patch -p1"]
  },
  {
    location: logOrRepositoryArgument,
    OLD: revOrNameArgument("OLD", "The revision to start from"),
    NEW: revOrNameArgument("NEW", "The revision to arrive at"),
    revs: revOrNameOptions("Twice, in place of OLD and NEW."),
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ limits, location, revs, ...given }) {
    const { OLD, NEW } = yield* chooseRevisions(given, revs)
    if (yield* namesRepository(location)) {
      const repository = yield* openRepository(location, limits)
      const [from, to] = [yield* revOrNull(repository, OLD), yield* revOrNull(repository, NEW)]
      const { printChangesetDiff } = yield* Effect.promise(() => import("../diff/ofChangesets.js"))
      return yield* printChangesetDiff(repository, from, to)
    }
    const from = yield* refuseName(given.OLD ? "OLD" : "--rev", OLD)
    const to = yield* refuseName(given.NEW ? "NEW" : "--rev", NEW)
    const { log } = yield* openToRead(location, limits)
    const { printRevisionDiff } = yield* Effect.promise(() => import("../diff/ofRevisions.js"))
    yield* printRevisionDiff(log, from, to)
  })
)
