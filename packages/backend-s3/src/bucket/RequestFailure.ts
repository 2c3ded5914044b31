import { StoreFailure } from "@revlog/core"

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

export const failureOf = (thrown: unknown): RequestFailure => {
  const { name, message, code, hostname, address, port, $metadata } = Object(thrown) as SdkError
  const status = $metadata?.httpStatusCode
  return {
    // After a 2xx, the failure lay in reading the body.
    status: status !== undefined && status >= 300 ? status : undefined,
    code: message === "Region is missing" ? "NoRegion" : String(code ?? name).replace(/[^\w.-]|(?<=.{64})./g, ""),
    host: hostname ?? (address && `${address}:${port}`),
    resent: ($metadata?.attempts ?? 1) > 1
  }
}

const isOneOf =
  (pattern: RegExp) =>
  ({ code }: RequestFailure): boolean =>
    pattern.test(code)

const isBadSetup = isOneOf(
  /^(CredentialsProviderError|NoRegion|ERR_INVALID_URL|EndpointError|EPROTO)$|CERT|_TLS_|_SSL_/
)
const isBadKey = isOneOf(/^(InvalidAccessKeyId|SignatureDoesNotMatch|ExpiredToken|InvalidToken|TokenRefreshRequired)$/)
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

/** What a request was for. */
export interface Purpose {
  readonly bucket: string
  readonly key: string
  /** The IAM actions that it needs. */
  readonly needs: string
}

const diagnose = (failure: RequestFailure, { bucket, needs }: Purpose): [StoreFailure["reason"], string] => {
  const { status, code, host } = failure
  const keys = "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
  if (code === "NoSuchBucket" || code === "InvalidBucketName")
    return ["StoreNotFound", `There is no bucket ${bucket}. Check its name and the endpoint, or create it.`]
  if (code === "CredentialsProviderError")
    return ["BadCredentials", `No AWS credentials were found. Set ${keys}, or AWS_PROFILE, or sign in again.`]
  if (isBadKey(failure))
    return ["BadCredentials", `The server does not accept the credentials (${code}). Check ${keys}, or renew them.`]
  if (code === "RequestTimeTooSkewed")
    return ["Refused", "This machine's clock is too far from the server's. Set it right."]
  if (code === "NoRegion" || code === "AuthorizationHeaderMalformed" || status === 301)
    return ["Refused", `The region is missing or wrong (${code}). Set AWS_REGION to that of bucket ${bucket}.`]
  if (code === "QuotaExceeded" || status === 507)
    return ["NoSpace", `Bucket ${bucket} is full (${code}). Free some space, or raise its quota.`]
  if (status === 401 || status === 403)
    return ["PermissionDenied", `Access to bucket ${bucket} was denied (${code}). Allow these credentials ${needs}.`]
  if (status === 501)
    return [
      "Unsupported",
      `The server lacks a feature that is needed, such as conditional writes (${code}). Use another.`
    ]
  if (status === undefined) {
    const where = host === undefined ? "" : ` at ${host}`
    return ["Unreachable", `Cannot reach the S3 server${where} (${code}). Check AWS_ENDPOINT_URL and the network.`]
  }
  return isTransient(failure)
    ? ["Io", `The S3 server keeps answering ${status} (${code}). Try again later.`]
    : ["Refused", `The server answered ${status} (${code}) for bucket ${bucket}. Check the endpoint and the bucket.`]
}

export const explain = (failure: RequestFailure, purpose: Purpose): StoreFailure => {
  const [reason, detail] = diagnose(failure, purpose)
  return new StoreFailure({ key: purpose.key, reason, detail })
}
