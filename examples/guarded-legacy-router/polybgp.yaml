# A BGP-2 router gets origin validation, leak prevention and flap damping from the polybgp in
# front of it. docs/guides/rpki.md explains the keys.
as: 65000
router-id: 198.18.0.1

rpki:
  caches: ["127.0.0.1:8282"]

policies:
  validate:
    - { name: invalid-origin, match: { rpki: invalid }, action: reject }
    - { name: invalid-path, match: { aspa: invalid }, action: reject }

peers:
  - name: upstream
    address: 198.18.0.2
    as: 64999
    role: customer # Ours: we buy transit from it.
    import: [validate, accept]
    export: accept

  - name: old-router
    address: 127.0.0.1
    port: 1792
    as: 65002
    versions: [2]
    role: provider # It cannot agree on a role, so we hold it to this one.
    enforce-first-as: true
    damping: true
    import: [validate, accept]
    export: accept
