export { kebabCase } from "@polybgp/speaker/toolkit";
