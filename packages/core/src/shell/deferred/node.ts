/** Here code costs little to load, and a call should not have to wait for it. */
import * as adding from "./adding.js"
import type { Adding, Maintenance, With } from "./Deferred.js"
import * as maintenance from "./maintenance.js"

export const withAdding: With<Adding> = (use) => use(adding)

export const withMaintenance: With<Maintenance> = (use) => use(maintenance)
