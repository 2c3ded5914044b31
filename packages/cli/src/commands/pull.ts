import * as Effect from "effect/Effect"
import { diskOptions, flag, limitOptions, locationArgument, urlArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { Failed } from "../errors.js"
import { connect } from "../places/remotes.js"
import { openRepository } from "../places/repositories.js"
import { isFile } from "../places/stores.js"
import { reportReceived } from "../render/received.js"
import { withProgress } from "../terminal/progress.js"

export const pull = subcommand(
  {
    name: "pull",
    summary: "Bring what is new from a Mercurial server",
    details:
      "It checks the changesets, and stores them with the server's phases and bookmarks as one commit. " +
      "A user and password can be in the URL, or in REVLOG_PULL_USER and REVLOG_PULL_PASSWORD; they are never printed. It goes by http_proxy, https_proxy and no_proxy.",
    examples: [
      "repo https://hg.example.org/project",
      "--mirror-bookmarks s3://bucket/mirror https://hg.example.org/project"
    ]
  },
  {
    location: locationArgument(
      "REPO",
      "A Mercurial repository, on disk or under an s3:// prefix. It is made if it is missing."
    ),
    url: urlArgument,
    mirrorBookmarks: flag("mirror-bookmarks", "Make the bookmarks the server's. Without this they only move forward."),
    force: flag("force", "Take a history that has no changeset in common with REPO."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, force, limits, location, mirrorBookmarks, url }) {
    const remote = yield* connect(url, "PULL")
    if (location.bucket === undefined && (yield* isFile(location)))
      return yield* new Failed({ message: `${location.name} is a file. Name a folder for the repository.` })
    const repository = yield* openRepository(location, { ...disk, ...limits, create: true })
    const received = yield* withProgress("storing", "revlogs", (onProgress) =>
      remote.pull(repository, { maxTextSize: limits.maxTextSize, mirrorBookmarks, force, onProgress })
    )
    yield* reportReceived(location.name, received)
  })
)
