/** Here code costs little to load, and a call should not have to wait for it. */
import * as adding from "./adding.js"
import type { Adding, Upkeep, With } from "./Deferred.js"
import * as upkeep from "./upkeep.js"

export const withAdding: With<Adding> = (use) => use(adding)

export const withUpkeep: With<Upkeep> = (use) => use(upkeep)
