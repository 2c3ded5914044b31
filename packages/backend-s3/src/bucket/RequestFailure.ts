/**
 * Why one request failed. It leaves the SDK's error behind on purpose: a server that refuses a signature echoes the
 * access key and the signed headers, session token included.
 */
export interface RequestFailure {
  /** `undefined` if no whole reply came. */
  readonly status: number | undefined
  /** S3's or the system's name for the error. */
  readonly code: string
  /** The host that could not be reached, where known. */
  readonly host: string | undefined
  /** Whether a caller's client sent the request more than once, so that this is only the fate of the last. */
  readonly resent: boolean
}

interface SdkError {
  readonly name?: string
  readonly message?: string
  readonly code?: string
  readonly hostname?: string
  readonly address?: string
  readonly port?: number
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number }
}

export const timedOut: RequestFailure = { status: undefined, code: "ETIMEDOUT", host: undefined, resent: false }

/** The SDK gives no name to some of its own complaints. */
const codeIn = (message = ""): string | undefined =>
  /^Region (is missing|not accepted)/.test(message)
    ? "InvalidRegion"
    : /HTTP label: Bucket/.test(message)
      ? "InvalidBucketName"
      : undefined

export const failureOf = (thrown: unknown): RequestFailure => {
  const { name, message, code, hostname, address, port, $metadata } = Object(thrown) as SdkError
  const status = $metadata?.httpStatusCode
  return {
    // After a 2xx, the failure lay in reading the body.
    status: status !== undefined && status >= 300 ? status : undefined,
    code: codeIn(message) ?? String(code ?? name).replace(/[^\w.-]|(?<=.{64})./g, ""),
    host: hostname ?? (address && `${address}:${port}`),
    resent: ($metadata?.attempts ?? 1) > 1
  }
}

const isOneOf =
  (pattern: RegExp) =>
  ({ code }: RequestFailure): boolean =>
    pattern.test(code)

/** Found before anything is sent. */
const isBadSetup = isOneOf(/^(CredentialsProviderError|InvalidRegion|InvalidBucketName|ERR_INVALID_(URL|CHAR))$|CERT/)
export const couldNotConnect = isOneOf(/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)$/)

export const isMissingObject = ({ status, code }: RequestFailure): boolean => status === 404 && code !== "NoSuchBucket"

/** AWS answers 404 to an `If-Match` on a missing object. */
export const isFailedCondition = (failure: RequestFailure): boolean =>
  failure.status === 412 || isMissingObject(failure)

export const isTransient = (failure: RequestFailure): boolean =>
  failure.status === undefined
    ? !isBadSetup(failure)
    : [408, 409, 429, 500, 502, 503, 504].includes(failure.status) || failure.code === "RequestTimeout"

/** Whether the server may yet act on the request, since nothing says that it is done with it. */
export const mayBeInFlight = (failure: RequestFailure): boolean =>
  failure.resent ||
  failure.status === 502 ||
  failure.status === 504 ||
  (failure.status === undefined && !couldNotConnect(failure) && !isBadSetup(failure))

export const mayHaveLanded = (failure: RequestFailure): boolean =>
  mayBeInFlight(failure) || (failure.status !== undefined && isTransient(failure))
