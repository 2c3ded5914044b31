/** Says whose a request is, by an htpasswd file. */
import { compare } from "bcryptjs"
import * as Effect from "effect/Effect"
import * as Semaphore from "effect/Semaphore"
import { LRUCache } from "lru-cache"
import { createHmac, randomBytes } from "node:crypto"
import { readFile } from "node:fs/promises"
import { cannot, Failed } from "../errors.js"
import { complain } from "../terminal/output.js"

const entry = /^([^:]+):(\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{53})(?::.*)?$/

/** The hash of each user's password, and the numbers of the lines that hold no such thing. As in Apache, a user's first line counts. */
const readUsers = Effect.fnUntraced(function* (file: string) {
  const text = yield* Effect.tryPromise({ try: () => readFile(file, "utf8"), catch: cannot(`read ${file}`) })
  const [hashes, badLines] = [new Map<string, string>(), new Array<number>()]
  for (const [at, line] of text.split(/\r\n?|\n/).entries()) {
    const [, user, hash] = entry.exec(line.trim()) ?? []
    if (user !== undefined) hashes.set(user, hashes.get(user) ?? hash!)
    else if (!/^\s*(#|$)/.test(line)) badLines.push(at + 1)
  }
  return { hashes, badLines }
})

/** `USER:PASSWORD` from a request with Basic authentication, or no bytes. */
export const credentialsIn = ({ headers }: Request): Buffer =>
  Buffer.from(/^basic +(\S+)$/i.exec(headers.get("authorization") ?? "")?.[1] ?? "", "base64")

/** It reads the file for each request that has credentials, so a change counts at once. */
export const usersIn = Effect.fnUntraced(function* (file: string) {
  const [bad] = (yield* readUsers(file)).badLines
  if (bad !== undefined)
    return yield* new Failed({
      message: `Line ${bad} of ${file} is not a user with a bcrypt hash. Make it with "htpasswd -B".`
    })

  // bcrypt is slow on purpose, and each hg command makes several requests. So the credentials that have matched are remembered, by an HMAC.
  const [matched, key, hashing] = [new LRUCache<string, true>({ max: 1000 }), randomBytes(32), Semaphore.makeUnsafe(2)]
  const authenticate = Effect.fnUntraced(function* (request: Request) {
    const credentials = credentialsIn(request)
    const [, user, password] = /^([^:]+):(.*)$/s.exec(String(credentials)) ?? []
    if (user === undefined) return undefined
    const { hashes } = yield* readUsers(file)
    // An unknown user takes as long as a known one.
    const hash = hashes.get(user) ?? hashes.values().next().value
    if (hash === undefined) return undefined
    const id = createHmac("sha256", key).update(hash).update(credentials).digest("base64")
    if (!matched.get(id) && !(yield* hashing.withPermit(Effect.promise(() => compare(password!, hash)))))
      return undefined
    if (!hashes.has(user)) return undefined
    matched.set(id, true)
    return user
  })
  return (request: Request): Effect.Effect<string | undefined> =>
    Effect.catch(authenticate(request), ({ message }) => Effect.as(complain(message), undefined))
})
