# An edge router with two upstreams and thirty customers. docs/guides/edge-router.md explains it.
# The AS numbers and all that lies in 198.18.0.0/15 are placeholders.
as: 65000
router-id: 198.18.0.1
include: [customers.yaml]
routes: [198.19.0.0/24]

sets:
  bogons: # add 198.18.0.0/15 le 32 once the placeholders are gone
    - 0.0.0.0/8 le 32
    - 10.0.0.0/8 le 32
    - 100.64.0.0/10 le 32
    - 127.0.0.0/8 le 32
    - 169.254.0.0/16 le 32
    - 172.16.0.0/12 le 32
    - 192.0.2.0/24 le 32
    - 192.168.0.0/16 le 32
    - 198.51.100.0/24 le 32
    - 203.0.113.0/24 le 32
    - 2001:db8::/32 le 128
    - 2002::/16 le 128
  routable: [0.0.0.0/0 ge 8 le 24, 2000::/3 ge 16 le 48]
  own-space: [198.19.0.0/24 le 32]
  reserved-ases: [23456, 64512-65535, 4200000000-4294967295]
  # 65000:1:AS marks a customer's route, and 65000:2:AS an upstream's. Only we may set them.
  marks: ["65000:1-2:*"]

policies:
  sanity:
    - { name: bogon, match: { prefix: [$bogons, $own-space] }, action: reject }
    - { name: length, match: { not: { prefix: $routable } }, action: reject }
    - { name: reserved-as, match: { as-path-contains: $reserved-ases }, action: reject }
    - { name: long-path, match: { as-path-length: ge 50 }, action: reject }
    - { name: forged-marks, set: { remove-communities: $marks } }
  from-upstream:
    - sanity
    - { name: upstream, set: { add-communities: "65000:2:$peer-as" }, action: accept }
  from-customer:
    - sanity
    - { set: { local-pref: 200, add-communities: "65000:1:$peer-as" } }
    - { name: backup, match: { community: "65000:80" }, set: { local-pref: 80 } }
    - { name: customer, action: accept }
  to-upstream:
    - { name: own, match: { from: local }, action: accept }
    - { name: not-a-customer, match: { not: { community: "65000:1:*" } }, action: reject }
    # A customer can keep a route from one upstream, or make it look longer there.
    - { name: held-back, match: { community: "65000:100:$peer-as" }, action: reject }
    - { name: prepended, match: { community: "65000:102:$peer-as" }, set: { prepend: 2 } }
    - { name: customer, set: { remove-communities: ["65000:*", "65000:*:*"] }, action: accept }

# With the placeholders in it, this file must connect to nobody, so every peer is passive.
x-every-peer: &every-peer
  passive: true
  enforce-first-as: true

groups:
  upstream:
    <<: *every-peer
    role: customer
    max-prefixes: { ipv4: 1500000, ipv6: 500000 }
    import: [from-upstream]
    export: [to-upstream]
  customer: &customer
    <<: *every-peer
    role: provider
    max-prefixes: { ipv4: 100, ipv6: 100, count: accepted }
    export: accept
  customer-default:
    <<: *customer
    default-route: true
    export: reject

peers:
  - { name: north, address: 198.18.101.2, as: 64496, group: upstream, description: Main transit }
  - name: south
    address: 198.18.102.2
    as: 64497
    group: upstream
    description: Second transit, used when north has no route
    import: [{ set: { local-pref: -10 } }, from-upstream]
    export: [{ set: { prepend: 1 } }, to-upstream]
