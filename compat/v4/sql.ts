/** `#effect/sql` on Effect 4, which has the SQL client's interface itself. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { SqlClient } from "effect/sql/SqlClient"
import type { Connection } from "effect/sql/SqlConnection"
import type { SqlError } from "effect/sql/SqlError"

export { type Connection, SqlClient, type SqlError }

/** The connection of the transaction that the calling fiber is in, if any. */
export const callersTransaction = (sql: SqlClient): Effect.Effect<Connection | undefined> =>
  Effect.map(Effect.serviceOption(sql.transactionService), (found) => Option.getOrUndefined(found)?.[0])

/** The driver's own error, if there was one. */
export const driverErrorOf = ({ reason }: SqlError): unknown => reason.cause
