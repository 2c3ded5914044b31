import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import {
  diskOptions,
  flag,
  limitOptions,
  repositoryArgument,
  text,
  urlArgument,
  valued
} from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { connect } from "../places/remotes.js"
import { openRepository } from "../places/repositories.js"
import { note, warn } from "../terminal/output.js"
import { withProgress } from "../terminal/progress.js"
import { counted } from "../terminal/units.js"

export const push = subcommand(
  {
    name: "push",
    summary: "Send what is new to a Mercurial server",
    details:
      "It sends all changesets but the secret ones, and moves the server's bookmarks forward. It refuses to make a new head there. " +
      "A user and password can be in the URL, or in REVLOG_PUSH_USER and REVLOG_PUSH_PASSWORD; they are never printed.",
    examples: [
      "repo https://hg.example.org/project",
      "--new-branch -B release s3://bucket/site https://hg.example.org/site"
    ]
  },
  {
    location: repositoryArgument,
    url: urlArgument,
    force: flag("force", "Push even what makes a new head, or is unrelated to the server's history."),
    newBranch: flag("new-branch", "Let the push start named branches."),
    bookmarks: valued("bookmark", text("NAME")).pipe(
      Flag.withAlias("B"),
      Flag.withDescription("A bookmark to set on the server. May be repeated."),
      Flag.atLeast(0)
    ),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, limits, location, url, ...options }) {
    const repository = yield* openRepository(location, { ...disk, ...limits })
    const remote = yield* connect(url, "PUSH")
    const { changesets, bookmarks, markers, lacksMarkers } = yield* withProgress("reading", "revlogs", (onProgress) =>
      remote.push(repository, { ...options, onProgress })
    )
    const done = [
      changesets > 0 && `pushed ${counted(changesets, "changeset")}`,
      markers > 0 && `added ${counted(markers, "obsolescence marker")}`,
      bookmarks.size > 0 && `changed ${counted(bookmarks.size, "bookmark")}`
    ]
    yield* note(`${remote.url}: ${done.filter(Boolean).join(", ") || "nothing new"}`)
    if (lacksMarkers)
      yield* warn("The server takes no obsolescence markers, so it keeps the changesets that they replace.")
  })
)
