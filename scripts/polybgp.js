#!/usr/bin/env node
// The command, when the repository is installed by its git URL. prepare.js puts the bundle there.
import "../dist/polybgp.js";
