import type { Repository } from "@revlog/mercurial"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Limits } from "../bundle/readBundle.js"

/** What a request would do to the repository. */
export type Access = "read" | "write"

/** Any error that has a tag and a message. */
export interface Failure {
  readonly _tag: string
  readonly message: string
}

/** Who is asking, and for which repository. */
export interface Caller {
  /** The repository's path among many, with no slash at either end. Otherwise it is empty. */
  readonly path: string
  /** `undefined` if nobody is known. */
  readonly user: string | undefined
}

/** A push that has been checked. */
export interface Push extends Caller, Repository.Incoming {
  readonly repository: Repository.Repository
}

/** A request that has ended. It holds no credentials, and goes into JSON as it is. */
export interface RequestRecord extends Caller {
  /** When it came, in ISO 8601. */
  readonly time: string
  readonly protocol: "http" | "ssh"
  readonly command: string
  /** `failed` is the server's fault, and `aborted` means that the client has left. */
  readonly outcome: "ok" | "refused" | "failed" | "aborted"
  /** Of HTTP. Mercurial's protocol gives most refusals the status 200. */
  readonly status: number | undefined
  /** Why it was refused or has failed. The client may have been told less. */
  readonly message: string | undefined
  readonly millis: number
  readonly bytesReceived: number
  readonly bytesSent: number
}

/** The options of every kind of server. */
export interface CommonOptions<R = never> extends Limits {
  /** Whether all that is pushed or pulled becomes public. Default: the repository's `phases.publish`, else `true`. */
  readonly isPublishing?: boolean | undefined
  /** Serves even what the repository's `.hg/hgrc` guards with a setting or a hook that is not enforced here. */
  readonly ignoreGuards?: boolean | undefined
  /** The most bytes in one push. A larger one is refused as it arrives. Default: no limit. */
  readonly maxPushSize?: number | undefined
  /** Runs before a push is stored. To refuse the push, give a message, which the client shows. A defect refuses it too. */
  readonly beforePush?: ((push: Push) => Effect.Effect<string | void, never, R>) | undefined
  /** Runs once a push that has changed anything is durable, even if its client has left. The reply waits for it. */
  readonly afterPush?: ((push: Push) => Effect.Effect<void, never, R>) | undefined
  /** Called once for each request, when its reply has ended. */
  readonly onRequest?: ((record: RequestRecord) => Effect.Effect<void, never, R>) | undefined
  /** Called with each failure of the repository. A client learns only that there was one. Default: it is logged. */
  readonly onError?: ((error: Failure) => Effect.Effect<void>) | undefined
}

/** Options of `make`. */
export interface Options<R = never> extends CommonOptions<R> {
  /**
   * Says whose request it is, or gives `undefined` for missing or wrong credentials. With it, the repository's `web.allow_read`,
   * `deny_read`, `allow-push` and `deny_push` say who may do what.
   */
  readonly authenticate?: ((request: Request) => Effect.Effect<string | undefined, never, R>) | undefined
  /**
   * Asked once for each request, before its body is read. `false` asks the client for a user and password; a `Response`
   * is sent as it is. Default: anyone reads and nobody writes, or with `authenticate` whatever the repository allows.
   */
  readonly authorize?:
    ((request: Request, access: Access, caller: Caller) => Effect.Effect<boolean | Response, never, R>) | undefined
  /** The names that it answers to, besides `localhost` and addresses. Any other may be a web page's, pointed here. */
  readonly hosts?: ReadonlyArray<string> | undefined
  /** The web pages that may use it, such as `https://app.example.org`, with whatever `authorize` allows. Default: none. */
  readonly origins?: ReadonlyArray<string> | undefined
  /**
   * How many pulls may be under way, and as many pushes. Further ones get the status 503. So does a pull from a fifth
   * repository or more, if those being pulled would have over 2,000 times this many changesets. Default 64.
   */
  readonly maxTransfers?: number | undefined
}

/**
 * Opens the repository at a path, in a scope that the server closes. The path has `/` between its parts, and none of those is
 * empty or starts with a dot. Fail with `RepositoryNotFound` if there is none.
 */
export type Open<R = never> = (path: string) => Effect.Effect<Repository.Repository, Failure, R | Scope.Scope>

/** Options of `makeMany`. */
export interface ManyOptions<R = never> extends Options<R> {
  readonly open: Open<R>
  /** The most repositories that stay open between requests. Fewer stay if they are large. Default 64. */
  readonly maxOpen?: number | undefined
}

/** The standard streams of a process that ssh has started. */
export interface Stdio<E = never> {
  readonly input: Stream.Stream<Uint8Array, E>
  readonly output: (bytes: Uint8Array) => Effect.Effect<void>
  /** The client shows what is written here. */
  readonly error: (text: string) => Effect.Effect<void>
}

/** Options of `serveStdioAs`. */
export interface RestrictedOptions<R = never> extends CommonOptions<R> {
  readonly open: Open<R>
  /** Whom the client's key belongs to. */
  readonly user: string
  /** What the client has asked to run, from `SSH_ORIGINAL_COMMAND`. No shell sees it. */
  readonly command: string
}
