/** `#effect/sql` on Effect 3. `../v4/sql.ts` says what each name is for. */
import { SqlClient, TransactionConnection } from "@effect/sql/SqlClient"
import type { Connection } from "@effect/sql/SqlConnection"
import type { SqlError } from "@effect/sql/SqlError"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"

export { type Connection, SqlClient, type SqlError }

export const callersTransaction: (sql: SqlClient) => Effect.Effect<Connection | undefined> = () =>
  Effect.map(Effect.serviceOption(TransactionConnection), (found) => Option.getOrUndefined(found)?.[0])

export const driverErrorOf = ({ cause }: SqlError): unknown => cause
