SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.api_keys (
    id text NOT NULL,
    hash text NOT NULL,
    tenant text NOT NULL,
    role text NOT NULL,
    label text NOT NULL,
    created_at bigint NOT NULL,
    revoked_at bigint
);
CREATE TABLE public.batches (
    id text NOT NULL,
    job_id text NOT NULL,
    fence bigint NOT NULL,
    priority bigint NOT NULL,
    message bytea NOT NULL,
    sent_at bigint NOT NULL,
    sends bigint DEFAULT 1 NOT NULL,
    leased_until bigint DEFAULT 0 NOT NULL,
    attempts bigint DEFAULT 0 NOT NULL,
    answers bytea,
    tasks bytea,
    refusals bigint DEFAULT 0 NOT NULL
);
ALTER TABLE ONLY public.batches ALTER COLUMN tasks SET STORAGE EXTERNAL;
CREATE TABLE public.cells (
    key bytea NOT NULL,
    answer bytea NOT NULL,
    used_at bigint NOT NULL
);
ALTER TABLE ONLY public.cells ALTER COLUMN answer SET STORAGE EXTERNAL;
CREATE TABLE public.chunks (
    job_id text NOT NULL,
    file text NOT NULL,
    n bigint NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY public.chunks ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE public.deliveries (
    id text NOT NULL,
    job_id text NOT NULL,
    channel text NOT NULL,
    destination text NOT NULL,
    start bigint NOT NULL,
    idempotency_key text NOT NULL,
    state text DEFAULT 'waiting'::text NOT NULL,
    error text,
    attempts bigint DEFAULT 0 NOT NULL,
    due_at bigint DEFAULT 0 NOT NULL,
    created_at bigint NOT NULL,
    finished_at bigint
);
CREATE TABLE public.destinations (
    tenant text NOT NULL,
    channel text NOT NULL,
    name text NOT NULL,
    config text NOT NULL,
    created_at bigint NOT NULL,
    profile text,
    decodes_secret bigint DEFAULT 0 NOT NULL,
    reserved_by text
);
CREATE TABLE public.jobs (
    id text NOT NULL,
    tenant text NOT NULL,
    name text NOT NULL,
    priority bigint NOT NULL,
    settings text NOT NULL,
    fingerprint text NOT NULL,
    idempotency_key text,
    state text DEFAULT 'queued'::text NOT NULL,
    progress double precision DEFAULT 0 NOT NULL,
    error text,
    report text,
    summary text,
    gcode_bytes bigint,
    gcode_hash text,
    made_by text,
    fence bigint DEFAULT 0 NOT NULL,
    leased_until bigint DEFAULT 0 NOT NULL,
    attempts bigint DEFAULT 0 NOT NULL,
    created_at bigint NOT NULL,
    finished_at bigint,
    announced bigint DEFAULT 0 NOT NULL,
    request text,
    stored_bytes bigint,
    turns bigint DEFAULT 0 NOT NULL,
    known_fence bigint
);
CREATE TABLE public.profile_folders (
    tenant text NOT NULL,
    name text NOT NULL,
    hash text NOT NULL,
    files bytea NOT NULL
);
CREATE TABLE public.profiles (
    tenant text NOT NULL,
    name text NOT NULL,
    files bytea NOT NULL,
    keeps_solid bigint DEFAULT 1 NOT NULL
);
INSERT INTO public._sqlx_migrations VALUES (1, 'jobs', '2026-12-24 20:43:31.802033+00', true, '\xe50f1b92518b074d98eb330e4e309946d7e3d5ba1a9e64beb78c8419edd0ad08e5c0f545df4bceb19303ea831aaa2475', 66684058);
INSERT INTO public._sqlx_migrations VALUES (2, 'deliveries', '2026-12-24 20:43:31.872261+00', true, '\x4ea4bab93385e4cc54a7199825372d9d5b7eba067eee770f8c6b599226d9fc07fab11315e04b5bdda8c45df937a08a85', 32393324);
INSERT INTO public._sqlx_migrations VALUES (3, 'requests', '2026-12-24 20:43:31.908836+00', true, '\x87386b6c830f2ede1f16893f53030ad3d51e4bf73df5a00ad082460499e1999bb39f41b2d3a4bd9cf0cb03a966c4602d', 5222389);
INSERT INTO public._sqlx_migrations VALUES (4, 'printers', '2026-12-24 20:43:31.916688+00', true, '\xbb0555168989f485eba83410a55d4c644410a74b890b33ba657e97a576a1a491d9192e0426e3faeb390ce11ad67a1dfa', 15826675);
INSERT INTO public._sqlx_migrations VALUES (5, 'sharing', '2026-12-24 20:43:31.939808+00', true, '\x5d70294568206440ff0a3ca8aaa0b0ff6bc07d4676f00e9906a3250422e0739b71ca82f420c150f42031b9b5ad481ed9', 4745969);
INSERT INTO public._sqlx_migrations VALUES (6, 'tasks', '2026-12-24 20:43:31.948474+00', true, '\x21c526d2265a56e769ed4c7f6a899b8ba8bb4e5e2dc995f2cb78968549a0859bb8d691c67b422c7054132306ef872b42', 4032405);
INSERT INTO public._sqlx_migrations VALUES (7, 'profile folders', '2026-12-24 20:43:31.956516+00', true, '\xd6727aea185ae1fcc03ac63e1dca67914dd1ce3b5de186f7e27939c1bdf4edbaa5cdadee7b20bf31a809c2d0eff84124', 9102476);
INSERT INTO public._sqlx_migrations VALUES (8, 'solid profiles', '2026-12-24 20:43:31.968559+00', true, '\x53363a3f461fd46a91a62886547f115e4c7db2c8626fccd32d130b8d0fadb76a5872eb4b2db811afbf469e9c90cf720c', 3996291);
INSERT INTO public._sqlx_migrations VALUES (9, 'packed columns', '2026-12-24 20:43:31.973945+00', true, '\x642712d408c0989d4969923aee1baa54880856a268b8ed4feda32ed35cebd5282e84102eff92bf45083171925e25aa43', 2517595);
INSERT INTO public.batches VALUES ('01a2a9cb-7595-7005-bf87-8da0d32208b4', '01a2a9cb-757e-7615-a181-9f91f1cd3986', 1, 5, '\x021001a2a9cb75957005bf878da0d32208b41001a2a9cb757e7615a1819f91f1cd39860764656661756c740c312b6362632d322e31302e38103566366231383462316537333630336200', 1798145013142, 1, 0, 0, NULL, '\x000201acb8ba3a85fc6c19b3d60859b404de9b008901a006a006a006a006a006540100000000c0a7400201009a9999999999b93f00000000000000000049409003a006b0090102882701a09c01000000010001010792cd01d06a82a501febd01e84ac8d201be02f09801be02b03ce84ad80282a501a21700010107d6c701d06acca101dab901844c9ecd01b407c09601b407e03e844c8208cca101c61b0000cf02016e2b92ba5f89dd7ba9af58b6888f32bd008a01a006a006a006a006a006540100000000c0a7400201009a9999999999b93f00000000000000000049409003a006b0090102882701a09c010100000100010107d6c701d06acca101dab901844c9ecd01b407c09601b407e03e844c8208cca101c61b0101010792cd01d06a82a501febd01e84ac8d201be02f09801be02b03ce84ad80282a501a217000000cf0200688cadda737c24', 0);
INSERT INTO public.cells VALUES ('\x69ed51e0385e940a128ad24f964751e8', '\x0001b4020100010107beb401d06ad29501deaa01a650c6ba01d818988e01d8188847a650da1ad29501c22a030000ca17000000000000f03f0000000000000000ae47e17a148e7940a00602a006a006a006a006a006540100000000c0a740020000000000000000000000010100000000000049409003a006b0090102882701a09c0100007f020155555555551520400101010792cd01d06a82a501febd01e84ac8d201be02f09801be02b03ce84ad80282a501a2170307a6c901d06ad0a20180bb01d44beace01f8059a9701f805863ed44bb606d0a201a01aa0060007a69e01d61f9a4d980d980c8641980c9a94019a4d88c801a69e01cab501aec201d06aa0060107b6bb01d06afc990194b001e04ea8c101b8129a9101b8128644e04ef813fc99018c25a0060200000000000000000000000000000000100a8b2b00c7230aa417e580e736ffa6f7fcb805ccabdd43', 1798145012941);
INSERT INTO public.cells VALUES ('\xe723060b1b599dc2bba3ad277d5ced0e', '\x0001db02010001010782af01d06a9c9201baa601c2519cb501ce1de88b01ce1db849c25184209c9201e62e03008eb201000000000000000000000000000000f03f17b290852c447940a00603a006a006a006a006a006540100000000c0a740020000000000000000000000010100000000000049409003a006b0090102882701a09c01010180010201555555555515204001010107d6c701d06acca101dab901844c9ecd01b407c09601b407e03e844c8208cca101c61b0307eac301d06a9a9f01dcb601f04cc0c901ee0aea9401ee0ab640f04ce00b9a9f01c41ea0060007f09a01fa23b64ec2128e11b6438e11ea9101b64edec201f09a01a6b101f2bc01d06aa0060107fab501d06ac69601f0ab01fc4ffebb01ae17ea8e01ae17b646fc4fa219c69601b029a00602000000000101010792cd01d06a82a501febd01e84ac8d201be02f09801be02b03ce84ad80282a501a2170000000000000000000080a18c821ceae3766bf72189915338ca91f00493c36d60c030', 1798145012941);
INSERT INTO public.cells VALUES ('\x1ccb9e5447df129f6382f6bfd12c8cd4', '\x0128b52ffd60b4012512003624854ad00e291d84206bfdb73014ff037349e34914a42209dc1cb6bdaa369985485007f2a6ae6fd07b02bffc881ffdca4586980390f885b1af5e3c0d2731f4d5825c3877a971cb011209903b9173006e006b0032161cb75535d9702ec4b8ed6f4b2a68bd4fc3850aca6d1ab029b998941cb7f9219a84226ef33686321be9904199813d823d6e187d6706f6288017e1c6d00051608f4f5154d2037bfc6dface4c64e98e02ad1a47e74902e02a7941e089f6b222d15e49a7e475132dce93c4d21d6927fe0f791eb694db2704aa83eb3d25b7cf6d684e6bd56ad4207dce8ffb04b197ddb863abd6cef81b26eed849a2dbe870135d04ec3342f53d04529f11e2be0770e5d1615eb8ef7f7e7739d59f1f4f7739715b0fa01177c3e5b6377b2db0fa9383a905c66d37c65a99e189db3e88c782abf77104bf9318b5cf9b53af41dfb4db48da734e26f74d7b0d2a7207c0de9740cee4be617c4c7dd67be350283ff4f2c661e98ef355f1de340f62ace2fd0f7999af86350df624c81ad6582b7e47ee7305bd8de23065e91ee4e23075e9bd5ce230ad20f47289fbc4d0ba59d6f0c802f94a302a1613906c3b0e055e90442b2e192d90fbec904199d5abc8789d3c715b0d1e492f2846e2e3b6079211396b8579f8889cdcb70440213c3c18b96f1f5dabb4d6aba0c42ae5b60c7039ad053a6efb9b1484ac875ab54048eeebe04523f5f1e3beff10a5da55d685bca876b57b4662606846adf6f91301120070dd00760006060c0c18f895c1491dd5555a1c708fc0bd59dc00600c18d895c1cf3c1cabf6750a2c369433552a099f83bb9a77', 1798145012972);
INSERT INTO public.cells VALUES ('\x93c3abae58d844a63ea173ab8f3be0d7', '\x0128b52ffd60120285120066a27e4bd0d0381d008606490a2c019308b61c982cac79d68b789ef615730b9f9b269b31d4b0a79a7ef541a58ed6cb8ca26d1f73807203cc148972b39441abc2452ea59cf9d9a2c90e813e2df024b567006d006600e973d0dfacdcb783eae1e53648a715715f1040a593fb3ec4ea343aee7bd77d899370d735e5bc26bd264fe465a9d764eb3868b98cdfea3579203502ce6bf23babcb5250953e46c91eb2cbb0388762d4e0327af188d107f9a018fdc5ee322c55fa192ff0ffb7e30167dd18544f2c0d34fed20fb20545ea067fe98110c2c85f7a125a29f94b0da82c3b6ed163e8c2e51609ac2a44dc32407a4a620caa2061061f6e3381d15b3b6e53c1edb0f42e25b7b9601509b9cd07add2c96da61cbdc49d8688fb4e90954eee4b01775a1186d686f33749dc571526ad00e2db0a1053c6b7fda07198f2b79a4dd26356dcb3d7905f716727d79110917bf6b1e7b31af7ed61f89993db3e0c51a690dbde840d55fa1d9ddb1bb73d816142bdb8adc989cfd83ebbdc96812e24e4b6247624e4b691d8c794dc360425ae4207832a4a163115742e2cd4383a6280ee83ab000f0ecf9473dd1463e91489cdd8bb94dcb5dba1c382cabbc8da4daa88c1a0e3e448ad3ab4969f9dd5ca3874f2c21f7a9c1c4b0ff77d8dae44e4463a8fa942c400846e7b7160f1b77b0eee2250fe7667017318f98ebdc5cf61ca77ec3e241e8e0129209002c1ab0380c4830fd8207b30a1f8912c650423dad9c9834906d563a18d59ca874050d37763e6e2c0b74d0af69b0683c839b74af6695c1c8e04f806ca1988ed8f603183b8e982b72207d37dd5b01856cfdb53d163e54821c8', 1798145012972);
INSERT INTO public.chunks VALUES ('01a2a9cb-7491-72c8-b5e9-672f155a172d', 'model', 0, '\x0128b52ffd202f7901005b7b226e616d65223a22706172742e73746c222c227175616e74697479223a322c226279746573223a313438347d5d');
INSERT INTO public.chunks VALUES ('01a2a9cb-7491-72c8-b5e9-672f155a172d', 'models', 0, '\x0128b52ffd60cc04e50700a40400001c0066a98b405821af4000e01e647b40039e9d40cdcccc3e9a99c9400000f660c7bf4462dade70b3bfa48bc429d1c9c0426142a5a2b5c022f12ec0c040c0c0c0c0e040e040c000006ba880b95019d6b082a131aa0e1260b008801c0188910652a0050895b39ef50d0194065b2fe904548602c90b5483d74a9b3915a50341c26c8f77321d369ed65bc3d494bedf97cb6485ce0090b2890278af71868dca69903a2efee919eb9d613855aea54a15d833150fd033570fdf1ab2e6f5992eced07a0241d43fc349fe74d9d6a9915da2d325bf371af4b23298dc392cfb3a9a584a5cfa45965d038ea5a75605126e46add9b15303912fd0b6ad6903');
INSERT INTO public.chunks VALUES ('01a2a9cb-7491-72c8-b5e9-672f155a172d', 'gcode', 0, '\x0128b52ffd608f30ad6e003ab6801d2ec0c88cd2062a14c01b015c30d9ed7aeeed1d80fce678e810300826900aadeceecdf6a36341be9ba2280adaa603016e02940173017a0b947612911faa954d50aac3b0fb03ba7b77e104dd5e9904f4b64b44ccac1fd061a08b800e11b1e307a412d02122e92022f6b340697d8988ad05b2bc4484edb75b20bb9388d801647612114c12116b88c80f2272f9d868421c0a984c605c4822af403681906f008b673866711768534a4436308f8188080c075550d1e081030bc7711cc7022e050ddd20e071a0d24091c1c974106021428147c3f3245850a92049e4286438280d1f143412345078785c12c850602b0c1c6782417c502222422c8444805843c58300c8a5f25058ae601e42ac0106b47d324cf0c868818807179803173a3404a4100914104922170c0d093406060416042818201dfc604323412342431f3428a48b080b0e15928404363e4216240081825d40c87089f0105141a24081fb04075f6870910eaca10820b830e1717199b8070924895c1e702c85399960522141c54381069b890b97c0500a4030030411102c0b9ac2a3160f361014f0c7c5438426c673719120254040c2a24002132014a8701c2228341e16110d100a36120790248299b8c0484006170d071f36e9c850443ca8c0a0c2050d0e0d0cc661d0b0c0a282a280038133f160f37061a252a1d054689c8a8de64143baf0708010bcc10041010708058a89c56352a17140924883e6616351f17c026e3854501c00b1108b37c064c5038a89c5c18106c7713c9a80c4e1388e83e13850388ee3380d8ee37438987838b060e0388ef3d101a1c02c54346878504192c862a2fd853dc2543a9e09c852a160265c423c36481291442c1b4d6d3214105480e5d9f8b82049c4e1c2012ac00c6d28e836c06d00e33ec27c20ab972190cb87c6b3a1c1a1411826a08d6743c93c98a703490297cc95ec188997edd5b68bccf6e594296f973b69b5a5e765eaaedeac5f5e117fc896990ecb26a8dfa732b664b89cca0e15dff7cbbb4ccba8a98ef55ebedb17fe92f55e61a7eaffd03271f5def5b97053a56372616badae19dbdad65aa3716e6dd25f3a4d2c3d3f712d2d57feb7d464fddab45636d9c2b3317669e61939f969d1eef4b6d21f21edd0fa96ab9f299f5ef95c2cfd353fed9acfb55db66959a82fe56b7ed2c4b27bd27d6e5de6d93c974ae69958c4db2faf6577d767b985fab24bfd3ced9fa5ec2b7caeee5d6f9a753f06eae3b2b3bd2e4babd3a372fd6a990cb7fe63dc32995ddda5d423deebc776672f56aee3be6fafeeefd3f3315f97dd312f97dd23582a1c980adaa8583ed2b1d68e8112d7fd112c1b4dc6264301c9389220b3b8d4a42915befbb678d53fc676163fb33b1356a7ba7c045bbeba1d0369ea4af8844faa58c747487f40989aae6c820eb5ba3150e254f85f2a99060236994a058bc95d59c6a4a2c1c3a4e1020144c404812472650548904426100c1c040e1915130c67810453aab463a0de17db25fc1e502a1b60127dd8854fc3cab343fccd2a39b98e495ff9ac63321faf7798966895c73adefe1091b9b0b1cb703bb3504d19b58c17f9d84a5bef85657abdb46ba6c7d57786c7afc3ea6bbbd7a54eb3da77a5e374c427a6faaf95f0aa41201f17dc6d663fd5efb97e2ebe36bda6c33a625edf626a29b6edbe17776fa5b7f880d676df7a1668ed1210caa91633b302e9f65e639e1e8faa7bc7c584ba888b8b7de91617d3f1312664e44bb78be9fa1617130fd3611f1a1e0f0f8f7d87898a8a7d7c8b8ccc778ccb98ce97181919f9cea88ccbb78cb9987c7c7d8a8a8987878747c3c3be232227ae222ede71ef900471eaf44adb73d759e24e47c5abd3b2773a97aa957e53a71b08b250309967736162859a30af4fcfd8d6b8a7d8955676a99d5a0953efb6b716cd2ab7f6a776dbda63ea4b5b89a9f22c3bb1f4dcbf65e5d5b662b3551ad6eeed2ea642ebed7e5b296fe1cfbd56fa434b2b4d959e9eaed41257ef2d97da3150ee0bf1bfaedd4d3f7da6a2a64bb62ed62b3ef58695021167c10432801e100c9bcdd878265cc8869279402ecf064922caf5a45436321e4b860c1f182489602a960ce5820ca02743b170c9681e4cc5820c204ce6d96c282019160b0076c800c2b0a96830cf4686c5b2d1643c3a2a8f4746c625048324914306d00613f2a18134990703c5a2b14406900016ca25f38109003d97ca0675602a1b4c250382369e0de552d9681e0b65f3b1419288d946f3a1811df63264001d80178dbbc24406d001978b0168e3d184a00de6b9502c150e2489580532bb99c5f2587832140ec4af40dd1308f98eed7abbbb3bb4ebef6f7fbfdf7fbf1fdbd9d9f5fbfd7e7aa667baf2f1f869afbcdfeb4fafd7633e7ff9bce2177f7dbf74dfbbfefa7eb2db7da75f6f97bfbbe5df57b3f4ab57f9e566aea4dc9cd658cbdcfc3b16dad65ad79ef5acc98576f94d9596b01237eaaf52e29b2eb6f55d1b0b9f4a79139366d90d9b5371ca6c46ee4bf827aa1d5ed9efbca895ccacb8f166d597f69a2a19639ed1acde5a8bdcef7ab6fd56fbdad6b32bc56477bc3fe53a2efde2aff05a8a98ee9ed695589a52ba4e8985a92bb12f13ad522bdf7dcafc4a4c869b68296925171ee6b7f38c9afa6449b58e7f98cf5be1aad6618359a89291ba07a613119120490a0a92d6820b108401411496d2f20112a030d9448a19838821841064181119990b222549d28c018c163064350eeae622463caf9eb9e1b8ab049d784d7ed19e1b7d3e6c190788a79661eadf99ed07befb1aed37f2d541704ada8ba93b1d6fe1d0ed5f5b09520c39f4dd7803ac5854b1d8f221480870062236395190b5524263adc0c65a19256b64c8c81e16d7a92af8c5d5d419a8a591728f54ab259ebe5264a9ecf3899a4e6339c1c62c0f0a24f33065c6146df2629b94fb432ad8be1c5fcd92b4cf6bbf9ed3b870b7a4500bb4bd49525a0bad3b00840d317cca0c970696fd47c15e16a09ed21a4c32fce41068e1f71f5b99acf5aaaaa0587a076b8c4f5cace5801791639f539e62868bd4cf8850c33d6ef57b47e2a5bd52c7d837336b63a27269e690700a762984de7929d92425bc4484f6d9a7ff3fe7062c1b8c51bc9dbf4a75eafab81c334cbf42cc54e746f572d301054ce72bebc742c2064b9d261f6f1b629f36fd6dbe6d6a3bc8fad9084afdcad5b02b6a416c13b5b9478822496cb96f20e6d07158957894279291ace2d36cd64fbc41032e101ea6a6aa123efd84993c053b81af1fde0556efb00935f727913bd8890c9c1fe38f47a4e32fda4412a701656d6c360f514134d0ee684469ea3b2c879b21eceb99e513d9a868c29957d7add9a97a9bd9b5d7e2875d1038700677e57911765a270869740e91179b3f9d9c319d896f3c745e278e1718702c108f41b6651c8d4aef834fdc1f821848cad0ce13e7b176840bac489e5821f7c5ce9377d172aa425f20391f744df4aecba5ce4cfac204be136a8750a78880d58e45f3301f44e6618ff0c1e10fc99ea41957bccb9a0173efc60e7f0ad1db0d87986d99ae4271585443f4f2a01ff39fc1132f7e2078c3f9172b191077744e2fe436970b60e578f1e947ac96b3074d848734f1cd7b174e4a1f1b2aa53d1c4811c198533ca7a6f8a3edae1b188757d0c71b80f47cdf3a643306e1a1e10a919add01813e2fa1bd99ca36468690f9618eb440863d76ea99dd236821a39476ec8b33c0d77d584a4ea6a4bd6144cc739d0c6f4d1f46d98b12f63f424c06d4d41d5cac954f871f4138194c404da05635c8ed2063ea76d75182de543101a66ed86d3cb10ea1a78d4488d4d8df8362079abc4397c4cae70edbe58666e96999850b8002b3f7334b695a52f0262af932dcc85ab4ac71df64129c70dc56fbd2e9d0ec8a4e3d8b9210e3493392ebf385765f691800e1018e77499107635d0880ccfcf7c7984d756ce0af061f14d39d76e0957f8449a392967536c0639f490b2a130c36739e125353e5b064e7d6eaba54addd065782879803d25dbd5aabb25125867f59a1dc1cb07535b3a66aefd458ae7b752cedc7ea6a0a7d83f3c56919d18793b25fd77204c658bb3ebfd7604db57d288ecf3cd4dcaf9d9c4ec388b409a3dcf676f540feb818e631d0ad7b542dd83816b15eefec5a5339c1a31583777c8c40c30149d6fd74c335a8f9d0a2f5c74fad95a61eb46032606c23e348b3c5023083c1167756b3433512f14836c6b22c69fdadd171bc6447f2352ee164921f5ec4fa8b0ce2562e56fa09e3bb3453f3f5517eed75dd1a4b8acd963b47b8b9fcad27f420bf8b5e4a9b64f73e02f1ad2b97c526ac2746f449f003dd06e6fd70711e8e86504241ce005d7922b6af8ccad2808489278fbcf6579c9a00ea30cf18f002f583cbfe12f241324df8a910c3b937516a4185223475e50e2911bb354ab3cd76d9b1ad9afa956cb7785291ce42fe19e47839676237277c2273d4ff90717d364c43e08970f81cc98acf493691c703802f312503a11f827a094dcaf2e2494c6ef979b0505a46cd9e1e81a1f0cc83b1fdd989219c485ff58348ba75900378151087b6822001297e02f6d3413b9422e92923267e51d0662eb53285c4f99e8815a2ed022e1ffe111cfa8a19d54c6aa196de1570cb67b03f9120d832ba88477fa19cde01dbcae7ae1cb74aebaf1c49b89d9077aed4fe519c9ae99609147b56868392166c68389bd2c3700d93a3548c554fa8a0ffba47728b73fc65601a2b8771c63b679c3265ae2af51d2e3ee0fa7942dc59e080d72157b86d2b6860d10912890667fdf954a28d8d359662e50c789246b33e3b94e5a1f5ae2bdf65174562a377801ec36988a0012c9be1eec0f6c1209cbf3fb3f309639cc70a2473174a0d18de01e1f21c2064fe35cf34bb6c4d04e5c8300901c0bc87338aeced6eda292682126fff06945a555a133da08228588a14c12ac9844fd4c9c116923bf461c3d12f4fdf1af9556d');
INSERT INTO public.chunks VALUES ('01a2a9cb-7491-72c8-b5e9-672f155a172d', 'layers', 0, '\x0128b52ffd6013023d0e00e419009003d4fe0c90870ca8bf1190d30e0d050ac28a0de6e60cea68cd53909102009677981b823de07e813de07e9577981b8f910200e968cd5300d38c0104020000d657b616021100009c7c008a03b206a7870100ff07b206b0920100f4109023f3109223ad9201008008b206a48701008903b206957c8e7100f505a80cd005da0201080000ae21a9458724f94a8b51bd128141ee330094538241ee338c51bd12023c00008509ab04e111b603bb17be05a11d9607c718cb13ae270000fc05a91606fe08a207b014d30451b50211c305ba230bb20ec703d401b3038f6900dd1b8f1600e909a00600fc8d01008803af06a397010000b106ae9a01008c03b106b99dc0a00100c6019903c3019703c1a0ba9d01008b03b106ad9aa8979b94010000e909dc1b8d16926900d501b503d10ed903b5242cb12c32ca18cd13d010e603b1018c06d70d8f038b08ba06d41b0022f3019c019d05961da006ba17ea04aa079e0f91710402000092a101f42f01080000d526b050fb56ea13db45cf37009359dc45cf37fc56ea13d626b05004020000f23cc929010400004c05040200009f06ff0d007adbc1d7622047b406bc9b1521c515a84b1ecb80b0ac76003699adb3294a21f3a496769e01');
INSERT INTO public.chunks VALUES ('01a2a9cb-7491-72c8-b5e9-672f155a172d', 'layers', 1, '\x0128b52ffd609b01850b00f41401a006d4fe0c90870ca8bf1190d30e0c0402fcb90fc6800d960bb0050104000000b44ea83df430ba4cb711023f00008509ab04ed41840fcd38932d00df48a806830500e84aa806860500ef55f85faa06880500c369ca73dd7da806850500e88701aa06880501b39301f405db0436880a00889301a60188018205910100d59901a806b80100e69601aa06b90100bb9301a806ba0100ca9001a806b70100879001aa06b80100988d01a806b901008b899a8689849a8101ee0253ba039907009f695acb0bcc05c40b02985ca8068d0d009943d00fbe20cf05da02d503cf0700c01ab0069f0dec05e502b201ea02f908e010b316f22dae06860301060000d21fdb41eb07a710951aad36b94cb711a73df430040200009f06ff02010800008242d534aa52e412d0248c4ccf248c4ca952e4128142d53400b35404020000fb479a2a010800000204020000f80600010800000b0055cb019dd51d06be5f2d65214640120c0c066243cdf9790d34c98430a3');
INSERT INTO public.chunks VALUES ('01a2a9cb-757e-7615-a181-9f91f1cd3986', 'model', 0, '\x0128b52ffd60cc04e50700a40400001c0066a98b405821af4000e01e647b40039e9d40cdcccc3e9a99c9400000f660c7bf4462dade70b3bfa48bc429d1c9c0426142a5a2b5c022f12ec0c040c0c0c0c0e040e040c000006ba880b95019d6b082a131aa0e1260b008801c0188910652a0050895b39ef50d0194065b2fe904548602c90b5483d74a9b3915a50341c26c8f77321d369ed65bc3d494bedf97cb6485ce0090b2890278af71868dca69903a2efee919eb9d613855aea54a15d833150fd033570fdf1ab2e6f5992eced07a0241d43fc349fe74d9d6a9915da2d325bf371af4b23298dc392cfb3a9a584a5cfa45965d038ea5a75605126e46add9b15303912fd0b6ad6903');
INSERT INTO public.destinations VALUES ('default', 'printer', 'bay-3', '{"kind":"octoprint","url":"http://127.0.0.1:9","api_key":null,"username":null,"password":null,"storage":null}', 1798145012844, 'bay-3', 0, NULL);
INSERT INTO public.jobs VALUES ('01a2a9cb-7491-72c8-b5e9-672f155a172d', 'default', 'part.stl', 0, '{"preset":"fast","max_leaf_area":64,"max_cell_area":16384,"alpha":null,"solver":"auto","effort":2,"overlap":"min","curve":"hilbert","start_corner":"front_left","edge_weights":"uniform","seed":0,"continuous":false,"corner_extra_flow":0.0,"zigzag_first_layer":false,"straight_skin":true,"straight_bridges":true,"fill_density":20.0,"sparse_pattern":"lines","top_layers":4,"bottom_layers":4,"top_thickness":0.0,"bottom_thickness":0.0,"layer_height":0.2,"first_layer_height":0.2,"line_spacing":0.4,"walls":2,"elephant_foot":0.0,"xy_compensation":0.0,"hole_compensation":0.0,"seam_position":"aligned","outer_wall_width":null,"wall_width":null,"top_fill_width":null,"sparse_width":null,"support_width":null,"first_layer_width":null,"scale":1.0,"rotate":[0.0,0.0,0.0],"copies":1,"orient":false,"arrange":null,"plate":null,"skirt_loops":1,"skirt_distance":3.0,"brim_width":0.0,"supports":false,"support_angle":50.0,"support_xy_gap":0.6,"support_z_gap":0.2,"support_interface_layers":2,"support_spacing":2.5,"support_placement":"everywhere","longest_bridge":10.0,"fill_speed":60.0,"top_fill_speed":60.0,"sparse_speed":60.0,"wall_speed":60.0,"outer_wall_speed":60.0,"thin_wall_speed":null,"small_loop_speed":null,"small_loop_radius":6.5,"support_speed":60.0,"support_interface_speed":null,"bridge_speed":30.0,"overhang_speed_25":null,"overhang_speed_50":null,"overhang_speed_75":null,"overhang_speed_100":null,"first_layer_speed":30.0,"travel_speed":150.0,"z_speed":12.0,"corner_speed":5.0,"acceleration":1500.0,"send_acceleration":true,"first_layer_acceleration":null,"wall_acceleration":null,"outer_wall_acceleration":null,"fill_acceleration":null,"top_fill_acceleration":null,"sparse_acceleration":null,"bridge_acceleration":null,"travel_acceleration":null,"filament_type":"PLA","filament_name":"","filament_diameter":1.75,"filament_density":1.24,"filament_cost":0.0,"flow_ratio":1.0,"bridge_flow_ratio":1.0,"pressure_advance":null,"max_flow":15.0,"temperature":210,"first_layer_temperature":210,"bed_temperature":60,"first_layer_bed_temperature":60,"fan_speed":100.0,"short_layer_fan_speed":100.0,"short_layer_time":30.0,"bridge_fan_speed":100.0,"overhang_fan_speed_25":null,"overhang_fan_speed_50":null,"overhang_fan_speed_75":null,"overhang_fan_speed_100":null,"fan_off_layers":1,"full_fan_layer":0,"min_layer_time":5.0,"min_speed":10.0,"retract_length":0.8,"retract_speed":35.0,"unretract_speed":35.0,"retract_min_travel":1.5,"z_hop":0.0,"retract_layer_change":false,"wipe":false,"wipe_distance":2.0,"retract_before_wipe":0.0,"firmware":"marlin","vendor":"generic","homes_itself":false,"printer_model":"","bed_shape":[[0.0,0.0],[250.0,0.0],[250.0,210.0],[0.0,210.0]],"exclude_area":[],"extruder_offset_x":0.0,"extruder_offset_y":0.0,"max_height":220.0,"nozzle_diameter":0.4,"z_offset":0.0,"max_temperature":300,"max_bed_temperature":120,"min_temperature":170,"max_cross_section":null,"send_machine_limits":false,"max_acceleration":null,"max_travel_acceleration":null,"max_retract_acceleration":null,"max_acceleration_x":null,"max_acceleration_y":null,"max_acceleration_z":null,"max_acceleration_e":null,"max_speed_x":null,"max_speed_y":null,"max_speed_z":null,"max_speed_e":null,"max_jerk_x":null,"max_jerk_y":null,"max_jerk_z":null,"max_jerk_e":null,"junction_deviation":null,"progress":true,"object_labels":"firmware","thumbnails":[[16,16]],"qoi_thumbnails":[],"jpg_thumbnails":[],"binary_gcode":false,"start_gcode":"","end_gcode":"M117 farewell\nM104 S0\nM140 S0","filament_start_gcode":"","filament_end_gcode":"","before_layer_gcode":"","layer_gcode":"","pause_gcode":"","colour_change_gcode":"","heat_before_start":true,"wait_to_extrude":false,"custom_absolute_e":false,"custom_margin":15.0,"custom_depth":2.0,"warnings":[],"ignored_settings":[],"is_from_project":false,"imported":{"fill_density":["20%"]}}', 'ebcf7e2ea6932dabb7c8c0209232ecae2005e99cba58673fd3415e937808bd0d', NULL, 'done', 1, NULL, '{"layers":2,"pixels":1920,"cells":0,"distinct_cells":0,"cells_by_solver":{},"proven_optimal":0,"cost":0.0,"bound":0.0,"turns":200,"islands":4,"strokes":9,"idle_moves":7,"travel_mm":28.733916616956837,"overlap_ratio":0.0,"printed_overlap_ratio":0.2382814971006853,"seam_overlap_ratio":0.0,"too_thin_mm3":0.0,"print_seconds":40.09465254424282,"filament_mm":43.22424,"filament_g":0.12891843650217635,"filament_cost":0.0,"fill_density":20.0,"sparse_pattern":"lines","ignored_settings":[],"plates":[{"printed":true,"objects":[{"name":"part.stl","turn":[0.0,0.0,0.0]},{"name":"part.stl","turn":[0.0,0.0,0.0]}]}],"warnings":[],"per_layer":[{"z":0.2,"pixels":1008,"cells":0,"cost":0.0,"bound":0.0,"turns":104,"turn_ratio":0.10317460317460317,"overlap_ratio":0.0,"printed_overlap_ratio":0.0,"islands":2,"strokes":5,"idle_moves":4,"print_seconds":26.435736144295934},{"z":0.4,"pixels":912,"cells":0,"cost":0.0,"bound":0.0,"turns":96,"turn_ratio":0.10526315789473684,"overlap_ratio":0.0,"printed_overlap_ratio":0.2382814971006853,"islands":2,"strokes":4,"idle_moves":3,"print_seconds":13.658916399946886}]}', '{"layers":2,"pixels":1920,"cells":0,"distinct_cells":0,"cells_by_solver":{},"proven_optimal":0,"cost":0.0,"bound":0.0,"turns":200,"islands":4,"strokes":9,"idle_moves":7,"travel_mm":28.733916616956837,"overlap_ratio":0.0,"printed_overlap_ratio":0.2382814971006853,"seam_overlap_ratio":0.0,"too_thin_mm3":0.0,"print_seconds":40.09465254424282,"filament_mm":43.22424,"filament_g":0.12891843650217635,"filament_cost":0.0,"fill_density":20.0,"sparse_pattern":"lines","ignored_settings":[],"plates":[{"printed":true,"objects":[{"name":"part.stl","turn":[0.0,0.0,0.0]},{"name":"part.stl","turn":[0.0,0.0,0.0]}]}],"warnings":[],"per_layer":[]}', 12687, 'd103c6dc2b01ad24a47fa756ed2a95e2d29da697975a4ead1669e61023c9d41f', 'b0c4170e9159011795eecd642fc1be2be54b0c5eebafe0c588714c704ad3e39a/1+cbc-2.10.8', 1, 1798145022985, 1, 1798145012883, 1798145012986, 1, '6a5815dc5856e3c93fae6f098c5001e6a74446d064426584b40bfaf828c4051f', NULL, 0, 1);
INSERT INTO public.jobs VALUES ('01a2a9cb-757e-7615-a181-9f91f1cd3986', 'default', 'part.stl', 0, '{"preset":"paper","max_leaf_area":64,"max_cell_area":120,"alpha":0.5,"solver":"cbc","effort":2,"overlap":"none","curve":"hilbert","start_corner":"front_left","edge_weights":"uniform","seed":0,"continuous":false,"corner_extra_flow":0.1,"zigzag_first_layer":false,"straight_skin":false,"straight_bridges":false,"fill_density":100.0,"sparse_pattern":"lines","top_layers":4,"bottom_layers":4,"top_thickness":0.0,"bottom_thickness":0.0,"layer_height":0.2,"first_layer_height":0.2,"line_spacing":0.4,"walls":2,"elephant_foot":0.0,"xy_compensation":0.0,"hole_compensation":0.0,"seam_position":"aligned","outer_wall_width":null,"wall_width":null,"top_fill_width":null,"sparse_width":null,"support_width":null,"first_layer_width":null,"scale":1.0,"rotate":[0.0,0.0,0.0],"copies":1,"orient":false,"arrange":null,"plate":null,"skirt_loops":1,"skirt_distance":3.0,"brim_width":0.0,"supports":false,"support_angle":50.0,"support_xy_gap":0.6,"support_z_gap":0.2,"support_interface_layers":2,"support_spacing":2.5,"support_placement":"everywhere","longest_bridge":10.0,"fill_speed":60.0,"top_fill_speed":60.0,"sparse_speed":60.0,"wall_speed":60.0,"outer_wall_speed":60.0,"thin_wall_speed":null,"small_loop_speed":null,"small_loop_radius":6.5,"support_speed":60.0,"support_interface_speed":null,"bridge_speed":30.0,"overhang_speed_25":null,"overhang_speed_50":null,"overhang_speed_75":null,"overhang_speed_100":null,"first_layer_speed":30.0,"travel_speed":150.0,"z_speed":12.0,"corner_speed":5.0,"acceleration":1500.0,"send_acceleration":true,"first_layer_acceleration":null,"wall_acceleration":null,"outer_wall_acceleration":null,"fill_acceleration":null,"top_fill_acceleration":null,"sparse_acceleration":null,"bridge_acceleration":null,"travel_acceleration":null,"filament_type":"PLA","filament_name":"","filament_diameter":1.75,"filament_density":1.24,"filament_cost":0.0,"flow_ratio":1.0,"bridge_flow_ratio":1.0,"pressure_advance":null,"max_flow":15.0,"temperature":210,"first_layer_temperature":210,"bed_temperature":60,"first_layer_bed_temperature":60,"fan_speed":100.0,"short_layer_fan_speed":100.0,"short_layer_time":30.0,"bridge_fan_speed":100.0,"overhang_fan_speed_25":null,"overhang_fan_speed_50":null,"overhang_fan_speed_75":null,"overhang_fan_speed_100":null,"fan_off_layers":1,"full_fan_layer":0,"min_layer_time":5.0,"min_speed":10.0,"retract_length":0.8,"retract_speed":35.0,"unretract_speed":35.0,"retract_min_travel":1.5,"z_hop":0.0,"retract_layer_change":false,"wipe":false,"wipe_distance":2.0,"retract_before_wipe":0.0,"firmware":"marlin","vendor":"generic","homes_itself":false,"printer_model":"","bed_shape":[[0.0,0.0],[250.0,0.0],[250.0,210.0],[0.0,210.0]],"exclude_area":[],"extruder_offset_x":0.0,"extruder_offset_y":0.0,"max_height":220.0,"nozzle_diameter":0.4,"z_offset":0.0,"max_temperature":300,"max_bed_temperature":120,"min_temperature":170,"max_cross_section":null,"send_machine_limits":false,"max_acceleration":null,"max_travel_acceleration":null,"max_retract_acceleration":null,"max_acceleration_x":null,"max_acceleration_y":null,"max_acceleration_z":null,"max_acceleration_e":null,"max_speed_x":null,"max_speed_y":null,"max_speed_z":null,"max_speed_e":null,"max_jerk_x":null,"max_jerk_y":null,"max_jerk_z":null,"max_jerk_e":null,"junction_deviation":null,"progress":true,"object_labels":"firmware","thumbnails":[[32,32],[300,300]],"qoi_thumbnails":[],"jpg_thumbnails":[],"binary_gcode":false,"start_gcode":"","end_gcode":"","filament_start_gcode":"","filament_end_gcode":"","before_layer_gcode":"","layer_gcode":"","pause_gcode":"","colour_change_gcode":"","heat_before_start":true,"wait_to_extrude":false,"custom_absolute_e":false,"custom_margin":15.0,"custom_depth":2.0,"warnings":[],"ignored_settings":[],"is_from_project":false,"imported":{}}', '6474fd47fe6c2825145558e2ff839fca6608e221b2074bc181480fac94ef4212', NULL, 'solving', 0, NULL, NULL, NULL, NULL, NULL, NULL, 1, 1798145023896, 1, 1798145013120, NULL, 0, 'b2b12c07e3bf9f0e76aef9c6a6216b7a7e2bdd78b9ae6c18c97db00a4529ce94', NULL, 0, 1);
INSERT INTO public.profile_folders VALUES ('default', 'acme', 'd47f53b072827359828b0b61eacdff059fb5d5becc2e6e47959b837be4592833', '\x0128b52ffd207a3d03009286161b704bdb88f52f5b498a5a682e9be6ff5741c891c82f89135c84c50180c70505c20f7de96445445a2b139a09b929c63f7364b4fea1eb66ab6c55cd9a3f73b6f4cffcf0434745e91d49971783c6aeb58ac38cc9367650490c012403005325a8d98c53984f');
INSERT INTO public.profiles VALUES ('default', 'bay-3', '\x0128b52ffd204949020001076261792e696e693f66696c6c5f64656e73697479203d203230250a656e645f67636f6465203d204d313137206661726577656c6c5c6e4d3130342053305c6e4d3134302053300a', 0);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_hash_key UNIQUE (hash);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.batches
    ADD CONSTRAINT batches_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.cells
    ADD CONSTRAINT cells_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.chunks
    ADD CONSTRAINT chunks_pkey PRIMARY KEY (job_id, file, n);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_job_id_channel_destination_start_idempotency_key_key UNIQUE (job_id, channel, destination, start, idempotency_key);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.destinations
    ADD CONSTRAINT destinations_pkey PRIMARY KEY (tenant, channel, name);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_tenant_idempotency_key_key UNIQUE (tenant, idempotency_key);
ALTER TABLE ONLY public.profile_folders
    ADD CONSTRAINT profile_folders_pkey PRIMARY KEY (tenant, name);
ALTER TABLE ONLY public.profiles
    ADD CONSTRAINT profiles_pkey PRIMARY KEY (tenant, name);
CREATE INDEX batches_answered ON public.batches USING btree (job_id) WHERE (answers IS NOT NULL);
CREATE INDEX deliveries_unfinished ON public.deliveries USING btree (due_at) WHERE (finished_at IS NULL);
CREATE INDEX jobs_by_fingerprint ON public.jobs USING btree (fingerprint);
CREATE INDEX jobs_by_tenant ON public.jobs USING btree (tenant, id);
CREATE INDEX jobs_unannounced ON public.jobs USING btree (id) WHERE ((finished_at IS NOT NULL) AND (announced = 0));
CREATE INDEX jobs_unfinished ON public.jobs USING btree (priority DESC, id) WHERE (finished_at IS NULL);
ALTER TABLE ONLY public.chunks
    ADD CONSTRAINT chunks_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
