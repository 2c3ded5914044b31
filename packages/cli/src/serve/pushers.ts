import type { Server } from "@revlog/exchange"
import * as Effect from "effect/Effect"
import { createHash, timingSafeEqual } from "node:crypto"
import { WrongCall } from "../errors.js"
import { credentialsIn } from "./users.js"

type Authorize = NonNullable<Server.Options["authorize"]>

const isLoopback = (address: string): boolean => /^((::ffff:)?127\.[\d.]+|::1)$/.test(address)

/** Of one length, so that comparing them takes the same time whatever was sent. */
const digestOf = (bytes: Uint8Array | string): Buffer => createHash("sha256").update(bytes).digest()

/** Who may push to a server on an IP address. Anyone may read. */
export const pushers = (address: string): Effect.Effect<Authorize, WrongCall> => {
  const { REVLOG_PUSH_USER: user, REVLOG_PUSH_PASSWORD: password } = process.env
  if (!user && !password && isLoopback(address)) return Effect.succeed(() => Effect.succeed(true))
  if (!user || !password || user.includes(":")) {
    const where = isLoopback(address) ? "with a password" : `on ${address}`
    const message = `To take pushes ${where}, set both REVLOG_PUSH_USER, with no colon, and REVLOG_PUSH_PASSWORD.`
    return Effect.fail(new WrongCall({ message }))
  }
  const wanted = digestOf(`${user}:${password}`)
  return Effect.succeed((request, access) =>
    Effect.succeed(access === "read" || timingSafeEqual(digestOf(credentialsIn(request)), wanted))
  )
}
