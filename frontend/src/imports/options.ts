import type { Schemas } from "../api/client";

export type Options = Schemas["ImportOptions"];

export interface OptionsProps {
  options: Options;
  edit: (change: Options) => void;
}
