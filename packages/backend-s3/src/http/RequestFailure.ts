/**
 * Why one request failed. The SDK's error is dropped on purpose: a server that refuses a signature echoes the access
 * key and the signed headers, session token included.
 */
export interface RequestFailure {
  /** `undefined` if no whole reply came. */
  readonly status: number | undefined
  /** S3's or the system's name for the error. */
  readonly code: string
  /** The host that could not be reached, where known. */
  readonly host: string | undefined
  /**
   * Whether a caller's client sent the request more than once, so that this failure describes only the last attempt.
   */
  readonly resent: boolean
  /** The bucket's region, if the server named it. */
  readonly region?: string | undefined
}

interface SdkError {
  readonly name?: string
  readonly message?: string
  readonly code?: string
  readonly hostname?: string
  readonly address?: string
  readonly port?: number
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number }
  readonly $response?: { readonly headers?: Readonly<Record<string, string>> }
}

export const timedOut: RequestFailure = { status: undefined, code: "ETIMEDOUT", host: undefined, resent: false }

export const noCredentialsInTime: RequestFailure = { ...timedOut, code: "CredentialsTimeout" }

export const stuckListing: RequestFailure = { ...timedOut, status: 200, code: "StuckListing" }

/** Derives a code for the SDK's own errors that have none. */
const codeIn = (message = ""): string | undefined =>
  /^Region (is missing|not accepted)/.test(message)
    ? "InvalidRegion"
    : /HTTP label: Bucket/.test(message)
      ? "InvalidBucketName"
      : undefined

export const failureOf = (thrown: unknown): RequestFailure => {
  const { name, message, code, hostname, address, port, $metadata, $response } = Object(thrown) as SdkError
  const status = $metadata?.httpStatusCode
  return {
    // After a 2xx, the failure lay in reading the body.
    status: status !== undefined && status >= 300 ? status : undefined,
    code: codeIn(message) ?? String(code ?? name).replace(/[^\w.-]|(?<=.{64})./g, ""),
    host: hostname ?? (address && `${address}:${port}`),
    resent: ($metadata?.attempts ?? 1) > 1,
    region: /^[\w-]{1,40}$/.exec($response?.headers?.["x-amz-bucket-region"] ?? "")?.[0]
  }
}

const isOneOf =
  (pattern: RegExp) =>
  ({ code }: RequestFailure): boolean =>
    pattern.test(code)

/** Errors that occur before anything is sent. */
const isBadSetup = isOneOf(
  /^(CredentialsProviderError|CredentialsTimeout|InvalidRegion|InvalidBucketName|ERR_INVALID_(URL|CHAR))$|CERT/
)
export const couldNotConnect = isOneOf(/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)$/)

export const isMissingObject = ({ status, code }: RequestFailure): boolean => status === 404 && code !== "NoSuchBucket"

/** AWS answers 404 to an `If-Match` on a missing object. */
export const isFailedCondition = (failure: RequestFailure): boolean =>
  failure.status === 412 || isMissingObject(failure)

/** These codes come with a 400 or a 403, and are transient. After `RequestTimeTooSkewed` the SDK corrects its clock. */
const hasTransientCode = isOneOf(
  /Throttl|TooManyRequests|LimitExceeded|^(SlowDown|RequestTimeout|PriorRequestNotComplete|BadDigest|IncompleteBody|XAmzContentSHA256Mismatch|RequestTimeTooSkewed)/
)

/** Gateways have statuses of their own, such as 499 and 520 to 530. */
export const isTransient = (failure: RequestFailure): boolean => {
  const { status } = failure
  if (status === undefined) return !isBadSetup(failure)
  return (
    [408, 409, 429, 499].includes(status) ||
    (status >= 500 && ![501, 505, 507].includes(status)) ||
    hasTransientCode(failure)
  )
}

/** Whether the request was sent at all. If it was, no reply proves that the server has not acted on it, or will not. */
export const wasSent = (failure: RequestFailure): boolean =>
  failure.resent || failure.status !== undefined || !(couldNotConnect(failure) || isBadSetup(failure))

/** Whether these credentials may not write, or the bucket is full. */
export const isDenial = (failure: RequestFailure): boolean =>
  !isTransient(failure) && [400, 401, 403, 507].includes(failure.status ?? 0)
