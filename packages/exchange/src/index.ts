export * as Bundle from "./Bundle.js"
export * from "./ExchangeError.js"
export * as Remote from "./Remote.js"
export * as Server from "./Server.js"
