import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { bundleArgument, diskOptions, limitOptions, repositoryArgument } from "../arguments/parameters.js"
import { subcommand } from "../arguments/Subcommand.js"
import { loadExchange, openRepository } from "../places/repositories.js"
import { reportReceived } from "../render/received.js"
import { withProgress } from "../terminal/progress.js"

export const unbundle = subcommand(
  {
    name: "unbundle",
    summary: "Take a Mercurial bundle into a repository",
    details:
      "It reads HG10 and HG20 in every compression, checks all of it, and then stores it with its phases and bookmarks " +
      "as one commit. A bundle that is cut, damaged or incomplete leaves nothing.",
    examples: ["repo new.hg", "s3://bucket/project - < all.hg"]
  },
  {
    location: repositoryArgument,
    file: bundleArgument("The bundle, or - for standard input."),
    disk: diskOptions,
    limits: limitOptions
  },
  Effect.fnUntraced(function* ({ disk, file, limits, location }) {
    const { openStream } = yield* Effect.promise(() => import("../places/byteStreams.js"))
    const { size, bytes } = yield* openStream(file)
    const repository = yield* openRepository(location, { ...disk, ...limits })
    const { Bundle } = yield* loadExchange
    const received = yield* withProgress("checking", "bytes", (onRead) =>
      withProgress("storing", "revlogs", (onProgress) => {
        let read = 0
        const counted = Stream.map(bytes, (piece) => (size > 0 && onRead?.((read += piece.length), size), piece))
        return Bundle.apply(repository, counted, { maxTextSize: limits.maxTextSize, onProgress })
      })
    )
    yield* reportReceived(location.name, received)
  })
)
