/** HTTP's Basic and Digest schemes, by RFC 7617 and 7616. */
import { md5 } from "@noble/hashes/legacy.js"
import { sha256 } from "@noble/hashes/sha2.js"
import { bytesToHex } from "@noble/hashes/utils.js"
import { type ByteString, byteStringOf, toBytes } from "@revlog/mercurial/internal"
import type { Credentials } from "./Address.js"

/** The parameters with which a server asks for Digest. */
export type Challenge = ReadonlyMap<string, ByteString>

const hashes = new Map([
  ["MD5", md5],
  ["SHA-256", sha256]
] as const)

const hashOf = (challenge: Challenge) =>
  hashes.get((challenge.get("algorithm") ?? "MD5").toUpperCase().replace(/-SESS$/, "") as "MD5")

/** The first in a `WWW-Authenticate` header that can be answered. */
export const digestChallengeIn = (header: ByteString): Challenge | undefined => {
  const schemes: Array<Map<string, ByteString>> = []
  for (const [, name, quoted, plain] of header.matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g)) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? plain
    if (value === undefined) schemes.push(new Map([["", name!.toLowerCase()]]))
    else schemes.at(-1)?.set(name!.toLowerCase(), value)
  }
  return schemes.find(
    (it) => it.get("") === "digest" && hashOf(it) && /(^|,)\s*auth\s*(,|$)/.test(it.get("qop") ?? "auth")
  )
}

export const basic = ({ user, password }: Credentials): string => `Basic ${btoa(byteStringOf(`${user}:${password}`))}`

/** `count` is how often the challenge has been answered, this time included. */
export const digest = (
  { user, password }: Credentials,
  challenge: Challenge,
  count: number,
  method: string,
  uri: string
): string => {
  const hash = (...parts: Array<ByteString>): string => bytesToHex(hashOf(challenge)!(toBytes(parts.join(":"))))
  const { realm = "", nonce = "", opaque, algorithm, qop } = Object.fromEntries(challenge)
  const [username, nc, cnonce] = [byteStringOf(user), count.toString(16).padStart(8, "0"), crypto.randomUUID()]
  const identity = hash(username, realm, byteStringOf(password))
  const secret = /-sess$/i.test(algorithm ?? "") ? hash(identity, nonce, cnonce) : identity
  const response = hash(secret, nonce, ...(qop ? [nc, cnonce, "auth"] : []), hash(method, uri))
  const quoted = Object.entries({ username, realm, nonce, uri, response, opaque, ...(qop && { cnonce }) }).flatMap(
    ([name, value]) => (value === undefined ? [] : [`${name}="${value.replace(/["\\]/g, "\\$&")}"`])
  )
  return `Digest ${[...quoted, ...(algorithm ? [`algorithm=${algorithm}`] : []), ...(qop ? ["qop=auth", `nc=${nc}`] : [])].join(", ")}`
}
