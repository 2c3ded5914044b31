/** What a program that only reads never calls. */
export { AddQueue } from "../changes/AddQueue.js"
export { transaction } from "../changes/transaction.js"
