import * as Effect from "effect/Effect"
import { subcommand } from "../arguments/Subcommand.js"
import { serveOptions } from "../serve/options.js"

export const serve = subcommand(
  {
    name: "serve",
    summary: "Let hg clone, pull from and push to repositories, over HTTP or ssh",
    details:
      "The first line of output is its URL, and then comes a line of JSON for each request. Any number of servers may share a repository. " +
      "Without --htpasswd, anyone who can reach it can read. A push then needs REVLOG_PUSH_USER and REVLOG_PUSH_PASSWORD if those are set, " +
      "and on any address but loopback they must be. It has no TLS: put a proxy before it.",
    examples: [
      "repo",
      "--allow-push --port 0 s3://bucket/project",
      "--many --htpasswd users --host hg.example.org s3://bucket/projects",
      "--stdio --user alice s3://bucket/projects"
    ]
  },
  serveOptions,
  (options) =>
    Effect.flatMap(
      Effect.promise(() => import("../serve/run.js")),
      ({ run }) => run(options)
    )
)
