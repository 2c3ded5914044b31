/** Who may do what to a repository, by its `.hg/hgrc`. */
import { catchAll } from "#effect"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { Access, Failure } from "./api.js"
import type { Call } from "./Call.js"
import { Refusal } from "./Refusal.js"

/** How a server treats its callers. */
export interface Policy {
  /** Whether the lists of users are enforced. */
  readonly knowsUsers: boolean
  /** Whether a repository that may not be read must look like a missing one. */
  readonly hidesRepositories: boolean
}

/** As in Mercurial, `*` is everyone only if it stands alone. */
const isListed = (names: ReadonlyArray<string>, user: string | undefined): boolean =>
  (names.length === 1 && names[0] === "*") || names.includes(user!)

/** Any list of those who are denied also denies whoever is unknown. */
const isDenied = (names: ReadonlyArray<string>, user: string | undefined): boolean =>
  names.length > 0 && (user === undefined || isListed(names, user))

const mayRead = ({ users: { allowRead, denyRead } }: Repository.Settings, user: string | undefined): boolean =>
  !isDenied(denyRead, user) && (allowRead.length === 0 || isListed(allowRead, user))

const mayPush = ({ users: { allowPush, denyPush } }: Repository.Settings, user: string | undefined): boolean =>
  !isDenied(denyPush, user) && isListed(allowPush, user)

const listsOfUsers = /^web\.(allow_read|deny_read|allow[-_]push|deny_push)$/

/** The guards that a server would have to enforce for some access, and does not. A push reads too. */
export const guardsAgainst = (
  { guards }: Repository.Settings,
  access: Access,
  { knowsUsers = false }: { readonly knowsUsers?: boolean | undefined } = {}
): Array<string> =>
  guards.flatMap(({ name, access: guarded }) =>
    (guarded === "read" || access === "write") && !(knowsUsers && listsOfUsers.test(name)) ? [name] : []
  )

/** ssh needs no TLS. To a user with a shell, as in Mercurial, nothing in `[web]` applies. */
const concernsSsh = (guard: string, { knowsUsers }: Policy): boolean =>
  knowsUsers ? guard !== "web.push_ssl" : !guard.startsWith("web.")

export const askForPassword = (access: Access): Refusal =>
  new Refusal({
    status: 401,
    message: `a user and password are needed to ${access === "read" ? "read" : "push"}`,
    headers: { "www-authenticate": 'Basic realm="Mercurial", charset="UTF-8"' }
  })

/** The one answer for a repository that is missing, and for one that the caller may not read. */
export const notFound = ({ user }: Call, { knowsUsers }: Policy): Refusal =>
  knowsUsers && user === undefined
    ? askForPassword("read")
    : new Refusal({ status: 404, message: "there is no such repository, or you may not read it" })

/** Hides the failures that come before anyone knows whether the caller may read. That the store is out of reach tells nothing. */
export const hidingFailures = <A, R>(
  call: Call,
  policy: Policy,
  work: Effect.Effect<A, Failure, R>
): Effect.Effect<A, Failure, R> =>
  catchAll(work, (error: Failure & { readonly reason?: string }): Effect.Effect<never, Failure> => {
    if (!policy.hidesRepositories || error.reason === "Unreachable") return Effect.fail(error)
    const isMissing = ["RepositoryNotFound", "InvalidKey"].includes(error._tag)
    return Effect.andThen(isMissing ? Effect.void : call.report(error), Effect.fail(notFound(call, policy)))
  })

/** Fails unless the settings let the call in. */
export const admit = Effect.fnUntraced(function* (
  call: Call,
  policy: Policy,
  repository: Repository.Repository,
  settings: Repository.Settings,
  access: Access
): Effect.fn.Return<void, Refusal> {
  const [{ user, options, protocol }, { knowsUsers, hidesRepositories }] = [call, policy]
  const deny = (access: Access): Refusal =>
    user === undefined
      ? askForPassword(access)
      : new Refusal({ status: 403, message: `you may not ${access === "read" ? "read" : "push to"} this repository` })
  const requireUnguarded = Effect.fnUntraced(function* (access: Access) {
    const all = options.ignoreGuards ? [] : guardsAgainst(settings, access, policy)
    const guards = all.filter((guard) => protocol === "http" || concernsSsh(guard, policy))
    if (guards.length === 0) return
    const message = `A request is refused, since the hgrc of ${repository.name} has ${guards.join("; ")}. This server does not enforce that.`
    call.note("refused", message)
    yield* call.report({ _tag: "UnenforcedGuards", message })
    if (hidesRepositories && access === "read") return yield* notFound(call, policy)
    return yield* new Refusal({
      status: 403,
      message: "the repository's hgrc has rules that this server does not enforce"
    })
  })

  if (knowsUsers && !mayRead(settings, user)) {
    call.note("refused", "the hgrc does not let this user read")
    return yield* hidesRepositories ? notFound(call, policy) : deny("read")
  }
  yield* requireUnguarded("read")
  if (access === "read") return
  if (knowsUsers && !mayPush(settings, user)) return yield* deny("write")
  yield* requireUnguarded("write")
})
