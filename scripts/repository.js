// The fields of a manifest that name the repository, made from its git remote.

/** The address of a remote's web pages, without any credentials; nothing for a local path. */
function siteOf(remote) {
  const url = remote.replace(/^(?:[\w.-]+@)?([\w.-]+):(?!\/\/)\/?/, "ssh://$1/");
  if (!URL.canParse(url)) return undefined;
  const { protocol, host, hostname, pathname } = new URL(url);
  if (!hostname) return undefined;
  const origin = protocol.startsWith("http") ? `${protocol}//${host}` : `https://${hostname}`;
  return origin + pathname.replace(/(\.git)?\/?$/, "");
}

/** `repository`, `homepage` and `bugs` for the package in a folder, or none of them. */
export function repositoryFields(remote, folder) {
  const site = siteOf(remote.trim());
  if (!site) return {};
  return {
    repository: { type: "git", url: `git+${site}.git`, directory: folder },
    homepage: `${site}#readme`,
    bugs: { url: `${site}/issues` },
  };
}
