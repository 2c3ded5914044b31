import { forkDetach, genWith, inRealTime, provideScope } from "#effect"
import { callersTransaction, type Connection, type SqlClient, type SqlError } from "#effect/sql"
import { OutcomeUnknown, StoreFailure } from "@revlog/core"
import { retry } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Dialect } from "./dialects.js"
import { failureOf, isBusy } from "./failures.js"

export type Query = <Row = unknown>(
  text: string,
  ...parameters: ReadonlyArray<unknown>
) => Effect.Effect<ReadonlyArray<Row>, StoreFailure>

const refused = (detail: string): StoreFailure => new StoreFailure({ key: "", reason: "Refused", detail })

/**
 * Runs statements on connections that it reserves. The client's own statements would join whatever transaction the caller is
 * in, and be rolled back with that.
 */
export class Connections {
  constructor(
    private readonly sql: SqlClient,
    readonly dialect: Dialect,
    private readonly timeoutMillis: number
  ) {}

  get requireWritable(): Effect.Effect<void, StoreFailure> {
    return Effect.flatMap(this.heldByCaller, (held) =>
      held
        ? Effect.fail(
            refused(
              "A commit is a transaction of its own, and the caller's has the only connection. Commit before or after that."
            )
          )
        : Effect.void
    )
  }

  /** A caller's transaction holds no write of ours, so reading on its connection gives what is committed. */
  readonly query: Query = <Row>(text: string, ...parameters: ReadonlyArray<unknown>) =>
    Effect.scoped(
      Effect.flatMap(this.heldByCaller, (held) =>
        Effect.flatMap(held ? Effect.succeed(held) : this.reserve(), (connection) =>
          this.queryOn(connection)<Row>(text, ...parameters)
        )
      )
    )

  transaction<A>(
    body: (query: Query) => Effect.Effect<A, StoreFailure>
  ): Effect.Effect<A, StoreFailure | OutcomeUnknown> {
    return genWith(this, function* () {
      const connection = yield* Effect.andThen(this.requireWritable, this.reserve())
      // SQLite applies a pragma as it prepares it, so these must not be cached.
      const control = (text: string) =>
        this.whileBusy(Effect.suspend(() => connection.executeUnprepared(text, [], undefined)))
      const work = Effect.mapError(Effect.forEach(this.dialect.begin, control), failureOf).pipe(
        Effect.andThen(body(this.queryOn(connection))),
        Effect.tap(() => Effect.mapError(control("commit"), commitFailure))
      )
      return yield* Effect.uninterruptible(Effect.onError(work, () => Effect.exit(control("rollback"))))
    }).pipe(Effect.scoped)
  }

  private get heldByCaller(): Effect.Effect<Connection | undefined> {
    return this.dialect.hasOneConnection ? callersTransaction(this.sql) : Effect.succeed(undefined)
  }

  /** Effect 3's pool loses a connection that was waited for in vain. So the wait goes on, and the closed scope gives it back. */
  private reserve(): Effect.Effect<Connection, StoreFailure, Scope.Scope> {
    return genWith(this, function* () {
      const fiber = yield* forkDetach(Effect.interruptible(provideScope(this.sql.reserve, yield* Effect.scope)))
      const waiting = Effect.timeoutOption(Effect.interruptible(Fiber.join(fiber)), this.timeoutMillis)
      const connection = yield* Effect.mapError(inRealTime(waiting), failureOf)
      if (Option.isSome(connection)) return connection.value
      const detail = `No connection to the database came free in ${this.timeoutMillis / 1000} seconds. The caller's own transaction may have the last one.`
      return yield* refused(detail)
    })
  }

  private queryOn(connection: Connection): Query {
    return (text, ...parameters) =>
      Effect.mapError(
        this.whileBusy(connection.execute(this.dialect.withPlaceholders(text), parameters, undefined)),
        failureOf
      )
  }

  private whileBusy<A>(statement: Effect.Effect<A, SqlError>): Effect.Effect<A, SqlError> {
    return Effect.suspend(() => {
      const deadline = performance.now() + this.timeoutMillis
      return retry(statement, { while: (error) => isBusy(error) && performance.now() < deadline })
    })
  }
}

const commitFailure = (cause: SqlError): StoreFailure | OutcomeUnknown => {
  const failure = failureOf(cause)
  return failure.reason === "NoSpace" || isBusy(cause)
    ? failure
    : new OutcomeUnknown({ key: "", detail: "the database has not confirmed it", cause })
}
