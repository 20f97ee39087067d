import { expect, test } from "vitest";
import { repositoryFields } from "../scripts/repository.js";

test.each([
  "https://git.example/net/polybgp",
  "https://user:token@git.example/net/polybgp.git\n",
  "git@git.example:net/polybgp.git",
  "ssh://git@git.example:2222/net/polybgp.git/",
])("the remote %j gives its site, and no credentials", (remote) => {
  expect(repositoryFields(remote, "packages/core")).toEqual({
    repository: {
      type: "git",
      url: "git+https://git.example/net/polybgp.git",
      directory: "packages/core",
    },
    homepage: "https://git.example/net/polybgp#readme",
    bugs: { url: "https://git.example/net/polybgp/issues" },
  });
});

test.each(["", "origin", "/srv/git/polybgp", "../polybgp.git", "file:///srv/git/polybgp"])(
  "the remote %j gives no address",
  (remote) => expect(repositoryFields(remote, "packages/core")).toEqual({}),
);
