# The route server of an exchange. docs/guides/route-server.md explains it.
# The AS numbers and all that lies in 198.18.0.0/15 are placeholders.
as: 65000
router-id: 198.18.0.1

sets:
  # What each client may announce. `{ file: alpha.json }` reads what bgpq4 wrote.
  alpha: [198.19.0.0/22 le 24, 198.19.100.0/24]
  beta: [198.19.4.0/22 le 24, 198.19.100.0/24]
  gamma: [198.19.8.0/22 le 24]

policies:
  sanity:
    - { name: length, match: { prefix: [0.0.0.0/0 ge 25, "::/0 ge 49"] }, action: reject }
    - {
        name: reserved-as,
        match: { as-path-contains: [64512-65535, 4200000000-4294967295] },
        action: reject,
      }
  control:
    - {
        name: not-to-this,
        match: { community: ["0:$peer-as", "65000:0:$peer-as"] },
        action: reject,
      }
    - name: to-nobody
      match:
        community: ["0:65000", "65000:0:0"]
        not: { community: ["65000:$peer-as", "65000:1:$peer-as"] }
      action: reject
    - { name: prepend-once, match: { community: "65000:101:$peer-as" }, set: { prepend: 1 } }
    - { name: prepend-twice, match: { community: "65000:102:$peer-as" }, set: { prepend: 2 } }
    - { name: send, set: { remove-communities: ["0:*", "65000:*", "65000:*:*"] }, action: accept }

groups:
  client:
    route-server-client: true
    passive: true
    role: rs
    enforce-first-as: true
    max-prefixes: 10000
    export: [control]

peers:
  - name: alpha
    address: 198.18.0.11
    as: 64496
    group: client
    import: [sanity, { match: { prefix: $alpha, next-hop: 198.18.0.11 }, action: accept }]
  - name: beta
    address: 198.18.0.12
    as: 64497
    group: client
    import: [sanity, { match: { prefix: $beta, next-hop: 198.18.0.12 }, action: accept }]
  - name: gamma
    address: 198.18.0.13
    as: 65536
    group: client
    import: [sanity, { match: { prefix: $gamma, next-hop: 198.18.0.13 }, action: accept }]
