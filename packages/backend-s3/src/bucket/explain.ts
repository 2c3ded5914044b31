import { StoreFailure } from "@revlog/core"
import { isTransient, type RequestFailure } from "../http/RequestFailure.js"

/** What a request was for. */
interface Purpose {
  readonly bucket: string
  readonly key: string
  /** The object's URL. */
  readonly url: string
  /** The IAM actions that it needs. */
  readonly needs: string
}

const diagnose = (failure: RequestFailure, { bucket, url, needs }: Purpose): [StoreFailure["reason"], string] => {
  const { status, code, host, region } = failure
  const keys = "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
  if (code === "NoSuchBucket" || code === "InvalidBucketName")
    return [
      "StoreNotFound",
      `There is no bucket ${bucket || "with an empty name"}. Check its name and the endpoint, or create it.`
    ]
  if (code === "CredentialsProviderError")
    return ["BadCredentials", `No AWS credentials were found. Set ${keys}, or AWS_PROFILE, or sign in again.`]
  if (code === "CredentialsTimeout")
    return [
      "BadCredentials",
      "The source of the AWS credentials did not answer. Check the profile's credential_process, or sign in again."
    ]
  if (code === "InvalidObjectState")
    return [
      "Refused",
      `The object ${url} is archived (${code}). Restore it, and keep lifecycle rules from moving the objects of revlogs to a storage class that must be restored.`
    ]
  if (code === "XMinioInvalidObjectName" || code === "KeyTooLongError")
    return [
      "Refused",
      `The server does not take the name ${url} (${code}). Some allow only 255 bytes between slashes: choose a shorter one.`
    ]
  if (code === "StuckListing")
    return ["Unsupported", `The server lists only a part of ${url}, and gives no way to the rest. Use another.`]
  if (code.startsWith("KMS.") && !isTransient(failure))
    return [
      "PermissionDenied",
      `The key that encrypts bucket ${bucket} cannot be used (${code}). Enable it, and allow these credentials kms:Decrypt and kms:GenerateDataKey.`
    ]
  if (code === "ERR_INVALID_CHAR")
    return ["BadCredentials", `The credentials hold a stray character, such as a line end. Check ${keys}.`]
  if (code === "ERR_INVALID_URL")
    return ["Unreachable", "The endpoint is not a URL. Start AWS_ENDPOINT_URL with http:// or https://."]
  if (/^(InvalidAccessKeyId|SignatureDoesNotMatch|ExpiredToken|InvalidToken|TokenRefreshRequired)$/.test(code))
    return ["BadCredentials", `The server does not accept the credentials (${code}). Check ${keys}, or renew them.`]
  if (code === "RequestTimeTooSkewed")
    return ["Refused", "This machine's clock is too far from the server's. Set it right."]
  if (code === "InvalidRegion" || code === "AuthorizationHeaderMalformed" || status === 301 || status === 307)
    return [
      "Refused",
      `The region is missing or wrong (${code}). Set AWS_REGION, or the client's region, to that of bucket ${bucket}${region ? `: ${region}` : ""}.`
    ]
  if (/QuotaExceeded|StorageFull/.test(code) || status === 507)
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
