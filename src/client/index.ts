// The export `hotcone/client`. It loads neither the solver nor the server.
export { Client, type Listed } from "./client.js";
export { HotconeError } from "./error.js";
export type {
  Cone,
  Conflict,
  Direction,
  Matrix,
  ModelFile,
  Names,
  Options,
  Perturbation,
  Problem,
  Ranging,
  Result,
  Sensitivity,
  Vector,
} from "./forms.js";
export type { Job, Progress } from "./job.js";
export type { Family, Session } from "./records.js";
export type { CallSettings, ClientSettings } from "./transport.js";
