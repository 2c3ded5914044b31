/** Lets in the pages of the origins that a server has been given. */

/** A page that asks its own origin sends no `Origin` with a GET. */
const originOf = ({ headers, url }: Request): string | undefined => {
  const isOwn = headers.get("sec-fetch-site") === "same-origin" && headers.get("sec-fetch-dest") === "empty"
  return headers.get("origin") ?? (isOwn ? URL.parse(headers.get("referer") ?? url)?.origin : undefined)
}

/** The origin of the page that has sent a request, if it is one of `origins`. Any sandboxed page has the origin `null`. */
export const allowedOrigin = (request: Request, origins: ReadonlyArray<string>): string | undefined => {
  const origin = originOf(request)
  return origin !== "null" && origins.some((it) => origin !== undefined && URL.parse(it)?.origin === origin)
    ? origin
    : undefined
}

export const preflight = ({ headers }: Request): Response =>
  new Response(null, {
    status: 204,
    headers: {
      "access-control-allow-methods": "GET, POST",
      "access-control-allow-headers": headers.get("access-control-request-headers") ?? "",
      "access-control-max-age": "600",
      vary: "access-control-request-headers"
    }
  })

/** It makes a new response, since the headers of one from `authorize` may be immutable. */
export const readableBy = (origin: string, { body, headers: old, status, statusText }: Response): Response => {
  const headers = new Headers(old)
  headers.set("access-control-allow-origin", origin)
  headers.set("access-control-allow-credentials", "true")
  headers.set("access-control-expose-headers", "www-authenticate")
  headers.append("vary", "origin")
  return new Response(body, { status, statusText, headers })
}
