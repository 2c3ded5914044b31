/** The options of `serve`. */
import type * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import {
  count,
  diskOptions,
  duration,
  flag,
  limitOptions,
  locationArgument,
  option,
  text,
  timeout,
  valued,
  type ValueType
} from "../arguments/parameters.js"
import { readSize } from "../arguments/values.js"

const port: ValueType<number> = {
  placeholder: "N",
  read: (word) => (/^\d{1,5}$/.test(word) && Number(word) < 2 ** 16 ? Number(word) : undefined),
  expected: "a number from 0 to 65535"
}

const origin: ValueType<string> = {
  placeholder: "URL",
  read: (word) => (/^https?:\/\//.test(word) ? URL.parse(word)?.origin : undefined),
  expected: "an origin such as https://app.example.org"
}

const url: ValueType<URL> = {
  placeholder: "URL",
  read: (word) => (/^https?:\/\/[^@/]+(\/|$)/.test(word) && URL.parse(word)) || undefined,
  expected: "an http:// or https:// URL without a password"
}

const pushSize: ValueType<number> = { placeholder: "SIZE", read: readSize, expected: "a size such as 500MB" }

export const serveOptions = {
  location: locationArgument("REPO|PLACE", "A repository, or a folder or an s3:// prefix that holds many."),
  many: flag("many", "Serve every repository under PLACE, each at its own path."),
  address: Flag.withAlias(option("address", text("A"), "The address to listen on. Default 127.0.0.1."), "a"),
  port: Flag.withAlias(option("port", port, "The port; 0 picks a free one. Default 8000."), "p"),
  allowPush: flag("allow-push", "Take pushes. With --htpasswd, each .hg/hgrc decides in its place."),
  htpasswd: option(
    "htpasswd",
    text("FILE"),
    "Know users by this file, and let the .hg/hgrc of each repository say who reads and pushes."
  ),
  hosts: valued("host", text("NAME")).pipe(
    Flag.withDescription("A name that clients reach it by, besides localhost and addresses. May be repeated."),
    Flag.atLeast(0)
  ),
  origins: valued("origin", origin).pipe(
    Flag.withDescription("A web page's origin to let in, such as https://app.example.org. May be repeated."),
    Flag.atLeast(0)
  ),
  keepDrafts: flag(
    "keep-drafts",
    "Let drafts stay drafts. Without this, phases.publish of .hg/hgrc decides, as with hg serve."
  ),
  ignoreGuards: flag("ignore-guards", "Serve it though its .hg/hgrc has rules or hooks that are not enforced."),
  maxPushSize: option("max-push-size", pushSize, "Refuse a larger push."),
  maxTransfers: option("max-transfers", count, "Answer 503 past so many pulls at once, or as many pushes. Default 64."),
  webhook: option("webhook", url, "Post each push there, signed with REVLOG_WEBHOOK_SECRET."),
  webhookTimeout: option("webhook-timeout", timeout, 'How long each of the five tries may take. Default "10 seconds".'),
  log: option("log", text("FILE"), "Append the line for each request to this file, in place of standard output."),
  metrics: flag("metrics", "Show counters to anyone at /metrics, for Prometheus."),
  grace: option("grace", duration, 'How long transfers may go on after SIGTERM. Default "30 seconds".'),
  stdio: flag("stdio", "Serve one client over standard input and output, as ssh needs."),
  user: option(
    "user",
    text("NAME"),
    "With --stdio in authorized_keys: serve this user the repository under PLACE that the client asks for."
  ),
  disk: diskOptions,
  limits: limitOptions
}

export type ServeOptions = Command.Command.Config.Infer<typeof serveOptions>
