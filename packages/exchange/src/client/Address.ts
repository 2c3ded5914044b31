import * as Result from "#effect/Result"
import { fromUtf8, unquote } from "../bytes/text.js"
import { RemoteFailure } from "../ExchangeError.js"

/** Sent as Basic credentials, or as a Digest if the server asks for that. */
export interface Credentials {
  readonly user: string
  readonly password: string
}

export interface Address {
  /** Without a user, a query or a fragment. */
  readonly url: URL
  readonly credentials: Credentials | undefined
}

const bare = (url: URL): URL => new URL(url.origin + url.pathname)

const isHttp = (url: URL | null): url is URL => url?.protocol === "http:" || url?.protocol === "https:"

/** Parses a URL. Credentials in the URL take precedence over `credentials`. */
export const addressOf = (given: string | URL, credentials?: Credentials): Result.Result<Address, RemoteFailure> => {
  const url = URL.parse(String(given))
  // In a URL that cannot be read, or in which a password has a bare slash, there is no telling which part is secret.
  const refuse = (detail: string) => Result.fail(new RemoteFailure({ url: "that URL", reason: "BadUrl", detail }))
  if (!isHttp(url)) return refuse("it must be whole, and start with http:// or https://")
  if (/^:\d*[/?#].*@/.test(String(given).replace(/^\w+:\/\/[^:/@]*/, "")) || url.hash.includes("@"))
    return refuse("in a password, and in a path after a port, write /, ?, # and @ as %2F, %3F, %23 and %40")
  if (url.hash !== "") return refuse("it names a branch or a revision after #, and a pull takes all")
  const [user, password] = [url.username, url.password].map((it) => fromUtf8(unquote(it)))
  const chosen = user || password ? { user: user!, password: password || (credentials?.password ?? "") } : credentials
  return Result.succeed({ url: bare(url), credentials: chosen })
}

/** Credentials go only where they were meant for: to the same origin, or to the same host from HTTP to HTTPS. */
export const redirected = ({ url, credentials }: Address, location: string): Address | undefined => {
  const next = URL.parse(location, url.href)
  if (!isHttp(next) || (url.protocol === "https:" && next.protocol === "http:")) return undefined
  const isUpgrade = next.protocol === "https:" && next.host === url.host && next.port === ""
  return { url: bare(next), credentials: next.origin === url.origin || isUpgrade ? credentials : undefined }
}
