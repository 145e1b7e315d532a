# The world for innkeeper.tempus.
actor: &ayla { name: Ayla, level: 26, isplayer: true }
self:
  name: the keeper
  room:
    name: the Wattle Inn
    people:
      - *ayla
      - { name: a rat, level: 1, isplayer: false }
      - { name: Bram, level: 4, isplayer: true }
