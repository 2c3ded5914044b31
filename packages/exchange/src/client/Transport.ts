/** One request to a server. */
export interface TransportRequest {
  readonly method: "GET" | "POST"
  readonly headers: Readonly<Record<string, string>>
  /** A push has a `Blob`. */
  readonly body?: string | Blob
  /** It ends the request and its body. There is no other time limit. */
  readonly signal: AbortSignal
  /** The caller follows redirects, so that it decides where credentials go. */
  readonly redirect: "manual"
}

/** Its reply. A web `Response` is one. */
export interface TransportResponse {
  readonly status: number
  readonly statusText: string
  readonly headers: Pick<Headers, "get">
  readonly body: ReadableStream<Uint8Array> | null
}

/** Sends one request over HTTP, and rejects if the server cannot be reached. `fetch` is one. */
export type Transport = (url: string, request: TransportRequest) => Promise<TransportResponse>
