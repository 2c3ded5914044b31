import { S3Client } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

const fromEnvironment = ({ env } = process): S3Client => {
  const hasEndpoint = Boolean(env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL)
  // Servers other than AWS seldom have regions, but a signature needs one.
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || (hasEndpoint && !env.AWS_PROFILE && "us-east-1")
  return new S3Client({
    ...(region && { region }),
    forcePathStyle: hasEndpoint,
    followRegionRedirects: true,
    // Only we can tell whether a conditional write may be sent again.
    maxAttempts: 1,
    // Many servers refuse the SDK's newer checksums. Uploads carry Content-MD5 instead.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED"
  })
}

/** A client made from the usual `AWS_*` variables, which lives as long as the scope. */
export const defaultClient: Effect.Effect<S3Client, never, Scope.Scope> = Effect.acquireRelease(
  Effect.sync(() => fromEnvironment()),
  (client) => Effect.sync(() => client.destroy())
)
