/**
 * Refuses requests from web pages. A browser sends whatever a page asks for, from inside the user's network and with
 * the user's passwords.
 */
import { replyType } from "../wire/protocol.js"
import { Refusal } from "./Refusal.js"

/** A browser sets these, and a page cannot take them off. */
const browserHeaders = ["origin", "referer", "sec-fetch-site", "sec-fetch-dest"]

/** No other site can make these names resolve to this server. */
const isOwnName = (host: string): boolean => /^(localhost|[\d.]+|\[[\da-f:.]+\])$/.test(host)

const hostOf = ({ headers, url }: Request): string =>
  (headers.get("host") ?? new URL(url).host).toLowerCase().replace(/\.?(:\d*)?$/, "")

/** Refuses a browser's request, unless its page is let in. The host check stops DNS rebinding, where a page sends none of the browser headers. */
export const refuseBrowser = (
  request: Request,
  hosts: ReadonlyArray<string>,
  isAllowedPage: boolean
): Refusal | undefined => {
  if (!isAllowedPage && browserHeaders.some((name) => request.headers.has(name)))
    return new Refusal({ status: 403, message: "this is a Mercurial repository, for hg and not for browsers" })
  const host = hostOf(request)
  if (!isOwnName(host) && !hosts.some((name) => name.toLowerCase() === host))
    return new Refusal({ status: 403, message: "the server has not been told to answer to this host name" })
  if (request.method !== "GET" && request.method !== "POST" && !(isAllowedPage && request.method === "OPTIONS"))
    return new Refusal({ status: 405, message: "only GET and POST are taken", headers: { allow: "GET, POST" } })
  return undefined
}

/** Requires a POST of Mercurial's content type, which no form can send, and no script without a CORS preflight. */
export const refuseWrite = ({ method, headers }: Request): Refusal | undefined => {
  if (method !== "POST")
    return new Refusal({ status: 405, message: "a push must be a POST", headers: { allow: "POST" } })
  return headers.get("content-type")?.startsWith(replyType)
    ? undefined
    : new Refusal({ status: 415, message: `a push must have the type ${replyType}` })
}
