import { S3Client, type S3ClientConfig } from "@aws-sdk/client-s3"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

export interface Client {
  readonly current: () => S3Client
  /** Switches to another region, and returns whether it could. A caller's client cannot be switched. */
  readonly moveTo: (region: string) => boolean
}

const fromEnvironment = (more?: S3ClientConfig, { env } = process): S3Client => {
  const hasEndpoint = Boolean(env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL)
  // Servers other than AWS seldom have regions, but a signature needs one.
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || (hasEndpoint && !env.AWS_PROFILE && "us-east-1")
  return new S3Client({
    ...(region && { region }),
    forcePathStyle: hasEndpoint,
    // The SDK must not retry, since only the store can tell whether a conditional write may be sent again.
    maxAttempts: 1,
    ...more
  })
}

/** A client made from the usual `AWS_*` variables, which lives as long as the scope. */
const defaultClient: Effect.Effect<Client, never, Scope.Scope> = Effect.gen(function* () {
  const first = fromEnvironment()
  const byRegion = new Map<string, S3Client>()
  let current = first
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => [first, ...byRegion.values()].forEach((client) => client.destroy()))
  )
  const moveTo = (region: string): boolean => {
    if (!byRegion.has(region))
      byRegion.set(region, fromEnvironment({ region, credentials: () => first.config.credentials() }))
    current = byRegion.get(region)!
    return true
  }
  return { current: () => current, moveTo }
})

export const clientOf = (given: S3Client | undefined): Effect.Effect<Client, never, Scope.Scope> =>
  given ? Effect.succeed({ current: () => given, moveTo: () => false }) : defaultClient
